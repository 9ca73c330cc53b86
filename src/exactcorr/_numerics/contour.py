"""Tails of a negative-binomial mixture of beta laws, at constant cost.

Let ``S = Gamma(a + I) / Gamma(b)``, with I negative binomial of size c and odds theta.
With ``q = 1 / (1 + theta)``, the moment generating function of
``Gamma(a + I) - s Gamma(b)`` is::

    M(u) = (1 - u)**-a * (1 + s u)**-b * ((1 - u / q) / (1 - u))**-c

and either tail of S at s is the integral of ``M(u) / (2 pi i u)`` along a path that
crosses the real axis between the branch points ``-1 / s`` and ``q``.

The path is a hyperbola through the saddle point of M, leaning by pi/8 towards the
nearer branch point. Leaning by anything from 0 to pi/4 keeps M bounded, and an
imaginary shift of the parameter changes only the lean. So the integrand is analytic
in a strip of half-width pi/8 whatever the parameters, and one step size serves them
all (Trefethen and Weideman, 2014, SIAM Review 56). The error due to the pole at zero
is known in closed form and added back, so the saddle may lie on the pole.
"""

from functools import cache
from typing import Literal

import numpy as np

from .arrays import Floats, any_of, clip, log_ratio, where
from .scores import Tail

#: Elements per call; measured, and set by the size of the processor's cache.
BLOCK = 512

_LEAN = np.pi / 8
_SIN, _SIN_TWICE = float(np.sin(_LEAN)), float(np.sin(2 * _LEAN))
# The midpoint rule errs by about exp(-2 pi LEAN / STEP) = 5e-15, times the growth of M
# across the strip. The next two bound that growth: the hyperbola's scale is at most
# so many widths of the saddle, and so many distances to the nearer branch point.
_STEP = 0.075
_WIDTHS, _DISTANCES = 6.0, 1.8
# A sum is complete once M has fallen by this logarithm. Most need 32 nodes; with
# nobs = 3, where M decays like 1 / u, about 500.
_NEGLIGIBLE = -33.0
_FIRST_NODES, _SCALAR_NODES, _MAX_NODES = 32, 64, 2048


@cache
def _hyperbola(count: int, ndim: int) -> tuple[np.ndarray, ...]:
    """Return the nodes z, their x, y, 2x and abs(z)**2, and the weights."""
    t = ((np.arange(count) + 0.5) * _STEP).reshape((-1,) + (1,) * ndim)
    x, y = 2 * _SIN * np.sinh(t / 2) ** 2, np.cos(_LEAN) * np.sinh(t)
    weights = np.cos(_LEAN + 1j * t) * (1j * _STEP / np.pi)
    return x + 1j * y, x, y, 2 * x, x * x + y * y, weights


def _integrate(count: int, moving: Floats, *shape: Floats) -> tuple[Floats, ...]:
    """Sum ``M / u`` along the hyperbola, relative to M at the saddle.

    In the hyperbola's coordinate z the factors of M are ``1 - near z``, ``1 - far z``
    and ``1 + left z``, with ``gap = near - far``, and u is proportional to
    ``z + offset``. Given the position of a `moving` branch point, also return the
    sums weighted by ``u / (u - moving)`` and by its square.
    """
    a, b, c, near, far, gap, left, offset = shape
    z, x, y, two_x, norm, weights = _hyperbola(count, near.ndim)
    # Real arithmetic: NumPy's complex log1p is neither vectorised nor accurate near 0.
    shifted = far * norm - two_x
    far_norm = far * shifted
    far_real = 1 - far * x
    # The c factor is kept as one ratio: c is huge where its two halves nearly cancel.
    modulus = (
        (-0.5 * a) * np.log1p(far_norm)
        - (0.5 * b) * np.log1p(left * (left * norm + two_x))
        - (0.5 * c) * np.log1p(gap * (near * norm + shifted) / (1 + far_norm))
    )
    half_phase = (
        (0.5 * a) * np.arctan2(far * y, far_real)
        - (0.5 * b) * np.arctan2(left * y, 1 + left * x)
        + (0.5 * c) * np.arctan2(gap * y, far_real + near * (shifted + x))
    )
    # One tangent is several times cheaper than a sine and a cosine.
    turn = 1 + 1j * np.tan(half_phase)
    u = z + offset
    terms = np.exp(modulus) * weights * turn / (turn.conj() * u)
    sums = [np.add.reduce(terms).imag]
    if moving is not None:
        ratio = u / (z - moving)
        for _ in range(2):
            terms *= ratio
            sums.append(np.add.reduce(terms).imag)

    short = modulus[-1] > _NEGLIGIBLE
    if any_of(short):
        if count >= _MAX_NODES:
            raise RuntimeError(f"A tail integral did not converge in {count} nodes.")
        if not near.ndim:
            return _integrate(2 * count, moving, *shape)
        rest = [v if v is None or not np.ndim(v) else v[short] for v in (moving, *shape)]
        for total, longer in zip(sums, _integrate(2 * count, *rest), strict=True):
            total[short] = longer
    return tuple(sums)


def mixture_tail(
    s: Floats,
    theta: Floats,
    a: Floats,
    b: Floats,
    c: Floats,
    vary: Literal["statistic", "effect"] | None = None,
) -> Tail:
    """Return the tail of S beyond `s`, on the side away from its centre.

    Derivatives are with respect to ``log(s)`` or ``log1p(theta)``, as `vary` says.
    """
    y, q = 1 / (1 + s), 1 / (1 + theta)
    x, rho2 = s * y, theta * q
    # On the scale u * x, the branch points lie at -y, q * x and x. The saddle divides
    # the first two in the ratio p : 1, which gives its distances without cancellation.
    span, apart = y + q * x, rho2 * x
    linear = a * span + (c - b) * apart
    p = 2 * b / (linear + np.sqrt(linear * linear + 4 * b * (c * apart)))
    to_near = span / (1 + p)
    to_far = to_near + apart
    saddle = (p * q * x - y) / (1 + p)
    log_unit = -(
        a * log_ratio(to_far, x, -saddle)
        + b * log_ratio(p * to_near, y, saddle)
        + c * log_ratio(to_near, q * to_far, -rho2 * saddle)
    )

    # From here on, lengths are in units of to_near.
    far, gap = to_near / to_far, apart / to_far
    width = (a * far * far + b / (p * p) + c * gap * (1 + far)) ** -0.5
    lean = where(p > 1, 1.0, -1.0)
    scale = lean * clip(_WIDTHS * width, 0.0, _DISTANCES * where(p > 1, 1.0, p))
    offset = saddle / to_near / scale
    moving, power = {None: (None, 0), "statistic": (-p / scale, b), "effect": (1 / scale, c)}[vary]
    count = _FIRST_NODES if scale.ndim else _SCALAR_NODES
    total, *moments = _integrate(
        count, moving, a, b, c, scale, scale * far, scale * gap, scale / p, offset
    )

    side = where(saddle > 0, 1.0, -1.0)
    area = side * lean * total
    sine = _SIN - offset
    in_strip = (sine > 0) & (sine < _SIN_TWICE)
    if any_of(in_strip):
        depth = (2 * np.pi / _STEP) * abs(np.arcsin(sine) - _LEAN)
        area = area + where(in_strip, np.exp(-log_unit) / (1 + np.exp(depth)), 0.0)
    if vary is None:
        return Tail(side, log_unit, area, None, None)
    first = lean * power * moments[0]
    return Tail(side, log_unit, area, first, first - lean * power * (power + 1) * moments[1])
