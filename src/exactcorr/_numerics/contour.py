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
all. The error due to the pole at zero is known in closed form and added back, so the
saddle may lie on the pole.
"""

from typing import Literal

import numpy as np

from .arrays import Floats, against, any_of, clip, log_ratio, where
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
_FIRST_NODES, _SCALAR_NODES, _MOST_AT_ONCE, _MAX_NODES = 32, 64, 256, 2048


def _hyperbola() -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Return the nodes ``z = x + i y``, their weights, and the columns 1, x, y, abs(z)**2."""
    t = (np.arange(_MAX_NODES) + 0.5) * _STEP
    x, y = 2 * _SIN * np.sinh(t / 2) ** 2, np.cos(_LEAN) * np.sinh(t)
    weights = np.cos(_LEAN + 1j * t) * (1j * _STEP / np.pi)
    return x + 1j * y, weights, np.column_stack([np.ones_like(t), x, y, x * x + y * y])


_NODES, _WEIGHTS, _BASIS = _hyperbola()


def _log_m(basis: np.ndarray, *shape: Floats) -> tuple[np.ndarray, np.ndarray]:
    """Return the real part of log M at the nodes, and half its imaginary part.

    This is real arithmetic because NumPy's complex log1p is neither vectorised nor
    accurate near 0. The c factor stays one ratio, because c is huge where its two
    halves nearly cancel.
    """
    a, b, c, near, far, gap, left = shape
    zero, both = 0 * near, near + far
    one = zero + 1
    # For each factor: its squared modulus less 1, its real part, and minus its
    # imaginary part. All are linear in the basis, so one product gives them.
    forms = np.array(
        [
            [zero, -2 * far, zero, far * far],
            [zero, 2 * left, zero, left * left],
            [zero, -2 * gap, zero, gap * both],
            [one, -far, zero, zero],
            [one, left, zero, zero],
            [one, -both, zero, near * far],
            [zero, zero, far, zero],
            [zero, zero, -left, zero],
            [zero, zero, gap, zero],
        ]
    )
    parts = basis @ forms if near.ndim else forms.dot(basis.T)
    parts[2] /= 1 + parts[0]
    logs, angles = np.log1p(parts[:3]), np.arctan2(parts[6:], parts[3:6])
    halves = np.array([a / 2, b / 2, c / 2])
    if near.ndim:
        return -np.einsum("fe,fne->ne", halves, logs), np.einsum("fe,fne->ne", halves, angles)
    return -halves.dot(logs), halves.dot(angles)


def _integrate(nodes: slice, moving: Floats, offset: Floats, *shape: Floats) -> list[Floats]:
    """Sum ``M / u`` over these nodes and as many more as it takes, relative to M(saddle).

    In the hyperbola's coordinate z the factors of M are ``1 - near z``, ``1 - far z``
    and ``1 + left z``, with ``gap = near - far``, and u is proportional to
    ``z + offset``. Given the position of a `moving` branch point, also return the
    sums weighted by ``u / (u - moving)`` and by its square.
    """
    modulus, half_phase = _log_m(_BASIS[nodes], *shape)
    z, weights = against(_NODES[nodes], offset), against(_WEIGHTS[nodes], offset)
    u = z + offset
    # One tangent is several times cheaper than a sine and a cosine.
    turn = 1 + 1j * np.tan(half_phase)
    terms = np.exp(modulus) * weights * turn / (turn.conj() * u)
    # Not a dot product: BLAS would start threads, which crawl on a busy machine.
    sums = [np.add.reduce(terms).imag]
    if moving is not None:
        ratio = u / (z - moving)
        for _ in range(2):
            terms *= ratio
            sums.append(np.add.reduce(terms).imag)

    short = modulus[-1] > _NEGLIGIBLE
    if not any_of(short):
        return sums
    if nodes.stop >= _MAX_NODES:
        raise RuntimeError(f"A tail integral did not converge in {_MAX_NODES} nodes.")
    count = min(BLOCK * _FIRST_NODES // np.count_nonzero(short), nodes.stop * 2, _MOST_AT_ONCE)
    further = slice(nodes.stop, nodes.stop + count)
    if not offset.ndim:
        more = _integrate(further, moving, offset, *shape)
        return [total + part for total, part in zip(sums, more, strict=True)]
    rest = [None if v is None else v[short] for v in (moving, offset, *shape)]
    for total, part in zip(sums, _integrate(further, *rest), strict=True):
        total[short] += part
    return sums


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
    nodes = slice(0, _FIRST_NODES if scale.ndim else _SCALAR_NODES)
    total, *moments = _integrate(
        nodes, moving, offset, a, b, c, scale, scale * far, scale * gap, scale / p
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
