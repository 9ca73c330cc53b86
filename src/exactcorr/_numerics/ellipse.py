"""Approximate limits for a function of two unknowns, from the limits of each.

Every normal score gives an unknown one value: that under which its statistic has the
score. At the truth the two scores are standard normal, and nearly bivariate normal with
a correlation c. The limits at a critical score Z are the least and the greatest value of
the function on the ellipse::

    z1 = Z cos(t),  z2 = Z cos(t - arccos(c))

They do not depend on the scale on which the unknowns are written. The ellipse is searched
by ever finer grids, because a floor at 0 gives the function kinks and second peaks.
"""

from collections.abc import Callable
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.polynomial import polynomial

from .arrays import Floats, blockwise, quiet
from .laws import Law, Mixture, Pearson
from .search import find_root

#: The odds of an unknown, as a function of an array of scores.
Curve: TypeAlias = Callable[[np.ndarray], np.ndarray]

_BLOCK = 512
_SIGNS = np.array([-1.0, 1.0])[:, None]
# The first grid goes round the ellipse; each later one spans two steps of the one before.
# The last step is 2e-7, which is the error at a kink as a share of the interval's width.
_ROUND = np.arange(64)[:, None, None] * (2 * np.pi / 64)
_ZOOM = np.linspace(-1, 1, 19)[1:-1, None, None]
_STEPS = 2 * np.pi / 64 / 9.0 ** np.arange(6)
# The search runs on polynomials through these nodes, and only its result is evaluated
# exactly, so their error enters squared.
_NODES = -np.cos(np.linspace(0, np.pi, 7))
_TO_POWERS = np.linalg.inv(polynomial.polyvander(_NODES, len(_NODES) - 1))
# A polynomial whose highest power is a greater share than this is not relied on.
_ROUGH = 0.02
# The normal tail underflows beyond this score.
_MAX_SCORE = 39.0
_TOLERANCE = 1e-9


class Unknown(NamedTuple):
    """An effect, known through the odds `x` of a statistic and that statistic's law."""

    law: Law
    x: Floats

    def at(self, score: Floats) -> Floats:
        """Return the odds of the effect under which `x` has this score."""
        return self.law.limit(self.x, score)


def _curves(unknown: Unknown, radius: np.ndarray) -> tuple[Curve, Curve, np.ndarray]:
    """Return the unknown's curve, a cheap likeness of it, and where that is too rough."""
    law, x = unknown
    if not isinstance(law, Mixture | Pearson):  # The others have closed forms.
        return unknown.at, unknown.at, np.zeros(radius.shape, dtype=bool)
    # Beyond the score that an effect of 0 gives, a squared effect stays at its floor.
    kink = law.score(x, 0 * radius) if law.floor == 0 else np.inf
    half = (np.clip(kink, -radius, radius) + radius) / 2

    def exact(score: np.ndarray) -> np.ndarray:
        return np.where(score >= kink, law.floor, unknown.at(score))

    values = np.arcsinh(exact(half * (1 + _NODES[:, None]) - radius))
    powers = np.einsum("pn,ne->pe", _TO_POWERS, values - values[-1])
    slope = np.where(half > 0, 1 / half, 0.0)

    def likeness(score: np.ndarray) -> np.ndarray:
        u = np.minimum((score + radius) * slope - 1, 1.0)
        total = powers[-1] * u
        for power in powers[-2:0:-1]:
            total += power
            total *= u
        return np.sinh(total + (powers[0] + values[-1])) * (score < kink)

    return exact, likeness, ~(abs(powers[-2:]).max(axis=0) <= _ROUGH * (values[0] - values[-1]))


class Ellipse:
    """The function ``combine(odds of first, odds of second, *args)`` of two unknowns.

    `c` is the correlation of their scores. All numbers broadcast.
    """

    def __init__(
        self, combine: Callable[..., Floats], first: Unknown, second: Unknown, c: Floats, *args: Any
    ) -> None:
        self.combine, self.first, self.second, self.c, self.args = combine, first, second, c, args

    @property
    def _numbers(self) -> list[Floats]:
        """All the numbers, in the order in which `_with` takes them."""
        (one, x), (two, y) = self.first, self.second
        return [x, *one.params, y, *two.params, self.c, *self.args]

    def _with(self, *numbers: Floats) -> "Ellipse":
        """Return the same function of other numbers, such as some of these."""
        rest = map(np.atleast_1d, numbers)
        unknowns = []
        for law, _ in self.first, self.second:
            x = next(rest)
            unknowns.append(Unknown(type(law)(*(next(rest) for _ in law.params)), x))
        return Ellipse(self.combine, *unknowns, *rest)

    def _at(self, t: np.ndarray, radius: np.ndarray, one: Curve, two: Curve) -> np.ndarray:
        z1, z2 = radius * np.cos(t), radius * np.cos(t - np.arccos(self.c))
        return self.combine(one(z1), two(z2), *self.args)

    def _search(self, radius: np.ndarray, one: Curve, two: Curve) -> np.ndarray:
        """Return the angles of the least and the greatest value."""
        best = _ROUND.ravel()[(_SIGNS * self._at(_ROUND, radius, one, two)).argmax(axis=0)]
        for step in _STEPS:
            values = _SIGNS * self._at(best + step * _ZOOM, radius, one, two)
            best = best + step * _ZOOM.ravel()[values.argmax(axis=0)]
        return best

    def _extremes(self, radius: np.ndarray, exactly: bool = False) -> np.ndarray:
        one, like_one, rough_one = _curves(self.first, radius)
        two, like_two, rough_two = _curves(self.second, radius)
        angles = self._search(radius, *((one, two) if exactly else (like_one, like_two)))
        values = self._at(angles, radius, one, two)
        again = (rough_one | rough_two) & ~np.isnan(values[0])
        if again.any() and not exactly:
            part = self._with(*(number[again] for number in self._numbers))
            values[:, again] = part._extremes(radius[again], exactly=True)
        return values

    def _apply(self, func: Callable[..., Any], argument: Floats) -> Any:
        """Call ``func(ellipse, argument)`` on 1-D blocks; it returns a row per result."""

        def block(argument: Floats, *numbers: Floats) -> tuple[Floats, ...]:
            rows = func(self._with(*numbers), np.atleast_1d(argument))
            return tuple(rows if np.ndim(argument) else rows[:, 0])

        return blockwise(block, argument, *self._numbers, size=_BLOCK)

    @quiet
    def limits(self, cut: Floats) -> tuple[Floats, Floats]:
        """Return the lower and the upper limit at a critical score; swapped if it is negative."""
        least, greatest = self._apply(Ellipse._extremes, abs(cut))
        return np.where(cut < 0, greatest, least)[()], np.where(cut < 0, least, greatest)[()]

    def _score(self, null: np.ndarray) -> np.ndarray:
        centre = self.combine(self.first.at(0 * null), self.second.at(0 * null), *self.args)
        unit = np.ptp(self._extremes(2 + 0 * null), axis=0) / 4
        side = np.sign(centre - null)

        def excess(radius: Floats, null: Floats, side: Floats, unit: Floats, *rest: Any) -> Floats:
            least, greatest = self._with(*rest)._extremes(radius)
            past = np.where(side > 0, null - least, greatest - null) / unit
            # Between two floors a limit can rest at the null. Its first arrival counts.
            return np.where((past == 0) & (null == 0), 1.0, past)

        unit = np.where(unit == 0, abs(centre - null), unit)
        start = np.where(side == 0, np.nan, abs(centre - null) / unit)
        args = null, side, unit, *self._numbers
        radius = find_root(excess, start, 0.0, _MAX_SCORE, args, tolerance=_TOLERANCE, probe=0.1)
        return np.where(side == 0, 0.0, side * radius)[None]

    @quiet
    def score(self, null: Floats) -> Floats:
        """Return the critical score at which the lower limit is `null`."""
        return self._apply(Ellipse._score, null)[0]
