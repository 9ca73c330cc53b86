"""The six distributions in 50-digit arithmetic, by other routes than the library's.

Each function takes exact doubles and returns mpmath's (cdf, sf, pdf). The tests check
these routes against independently computed tables.
"""

import mpmath as mp

DIGITS = 50
# A series is summed if it is expected to end within this many terms.
MAX_TERMS = 3000


def _beta_tails(x, y, a, b):
    """Both tails of Beta(a, b) at x = 1 - y, from the continued fraction of the smaller."""
    if x > (a + 1) / (a + b + 2):
        return _beta_tails(y, x, b, a)[::-1]
    c, d = mp.mpf(1), 1 / (1 - (a + b) * x / (a + 1))
    fraction, m = d, 0
    while m == 0 or abs(c * d - 1) > mp.mpf(10) ** -35:
        m += 1
        even = m * (b - m) * x / ((a + 2 * m - 1) * (a + 2 * m))
        odd = -(a + m) * (a + b + m) * x / ((a + 2 * m) * (a + 2 * m + 1))
        for term in even, odd:
            c, d = 1 + term / c, 1 / (1 + term * d)
            fraction *= c * d
    lower = x**a * y**b * fraction / (a * mp.beta(a, b))
    return lower, 1 - lower


def _series(s, mean, theta, a, b):
    """Sum the mixture of betas in positive terms; None if that takes too long."""
    if mean + 100 * theta > MAX_TERMS:
        return None
    x, y = s / (1 + s), 1 / (1 + s)
    weight = mp.exp(-mean * mp.log1p(theta) / theta if theta else -mean)
    upper, step = _beta_tails(x, y, a, b)[1], x**a * y**b / (a * mp.beta(a, b))
    cdf = sf = density = mass = mp.mpf(0)
    for i in range(MAX_TERMS):
        mass += weight
        cdf, sf = cdf + mass * step, sf + weight * upper
        density += weight * step * (a + i) / s
        upper, step = upper + step, step * x * (a + b + i) / (a + i + 1)
        weight *= (mean + i * theta) / ((i + 1) * (1 + theta))
        if i > mean and weight < 1e-25 * sf:
            return cdf + mass * _beta_tails(x, y, a + i + 1, b)[0], sf, density
    return None


def _bisect(increasing, low, high):
    for _ in range(150):
        middle = (low + high) / 2
        low, high = (low, middle) if increasing(middle) > 0 else (middle, high)
    return middle


def _integral(func, width):
    """Integrate from 0 to infinity a function whose features begin at this width."""
    cuts = [0, 1, 3, 6, 12, 40, 200, 1e4, 1e8, 1e16, 1e32, 1e64]
    with mp.workdps(20):  # Few nodes, though the integrand keeps its digits.
        value, error = mp.quad(
            mp.workdps(DIGITS)(lambda t: func(width * mp.sinh(t)) * mp.cosh(t)),
            [mp.asinh(cut) for cut in cuts],
            error=True,
        )
    if error > 1e-15 * abs(value):
        raise ArithmeticError("The reference integral did not converge.")
    return width * value


def _inversion(s, mean, theta, a, b):
    """Invert the moment generating function along a straight ray that avoids the pole."""

    def log_m(u):
        w = u / (1 - u)
        mixing = -mean / theta * mp.log1p(-theta * w) if theta else mean * w
        return mixing - a * mp.log1p(-u) - b * mp.log1p(s * u)

    def slope(u):
        mixing = mean / ((1 - u) * (1 - u - theta * u))
        return mixing + a / (1 - u) - b * s / (1 + s * u) - 1 / u

    upper, top = b * s > a + mean, 1 / (1 + theta)
    u0 = _bisect(slope, 0, top) if upper else _bisect(slope, -1 / s, 0)
    nearest = min(top - u0, u0 + 1 / s, abs(u0))
    width = mp.diff(slope, u0, h=nearest * 1e-10) ** -0.5
    ray = mp.expjpi(mp.mpf(3 if top - u0 < u0 + 1 / s else 5) / 8)
    peak = log_m(u0)

    def integral(divisor):
        def integrand(t):
            u = u0 + t * ray
            return mp.im(mp.exp(log_m(u) - peak) * ray * divisor(u0) / divisor(u))

        return _integral(integrand, width) * mp.exp(peak) / (mp.pi * divisor(u0))

    tail, density = abs(integral(lambda u: u)), b * integral(lambda u: 1 + s * u)
    return (1 - tail, tail, density) if upper else (tail, 1 - tail, density)


def _mixture(s, slope, *shape):
    cdf, sf, density = _series(s, *shape) or _inversion(s, *shape)
    return cdf, sf, density * slope


def _hotelling(z, zeta, n, slope):
    """Integrate Hotelling's density of z = atanh(r) over its smaller tail."""

    def kernel(z):
        shape = mp.cosh(z - zeta) ** (1.5 - n) * mp.sqrt(mp.cosh(z) / mp.cosh(zeta))
        argument = (1 + mp.tanh(z) * mp.tanh(zeta)) / 2
        if n < 60:
            with mp.workdps(20):
                return shape * mp.hyp2f1(0.5, 0.5, n - 0.5, argument)
        total = mp.mpf(1)
        for j in range(int(60 / mp.log10(n) ** 1.5) + 2, -1, -1):
            total = 1 + total * argument * (j + 0.5) ** 2 / ((n - 0.5 + j) * (j + 1))
        return shape * total

    side, here = (1 if z > zeta else -1), kernel(z)
    density = here * (n - 2) * mp.gammaprod([n - 1], [n - 0.5]) / mp.sqrt(2 * mp.pi)
    width = 1 / (mp.sqrt(n) + n * mp.tanh(abs(z - zeta)))

    def ratio(t):
        return kernel(z + side * t) / here if t * (n - 2) < 1e4 * mp.sqrt(n) else 0

    tail = density * _integral(ratio, width)
    return (1 - tail, tail, density * slope) if side > 0 else (tail, 1 - tail, density * slope)


def _exact(func):
    return mp.workdps(DIGITS)(lambda *args: func(*(mp.mpf(float(arg)) for arg in args)))


@_exact
def sample_r(x, rho, n):
    return _hotelling(mp.atanh(x), mp.atanh(rho), n, 1 / (1 - x * x))


@_exact
def two_stage_t(x, df, effect):
    return _hotelling(mp.asinh(x / mp.sqrt(df)), mp.asinh(effect), df + 2, (df + x * x) ** -0.5)


@_exact
def sample_r2(x, rho2, n, k):
    theta = rho2 / (1 - rho2)
    return _mixture(x / (1 - x), (1 - x) ** -2, theta * (n - 1) / 2, theta, k / 2, (n - k - 1) / 2)


@_exact
def sample_r2_fixed(x, rho2, n, k):
    mean = n * rho2 / (1 - rho2) / 2
    return _mixture(x / (1 - x), (1 - x) ** -2, mean, mp.mpf(0), k / 2, (n - k - 1) / 2)


@_exact
def two_stage_f(x, dfn, dfd, effect):
    return _mixture(x * dfn / dfd, dfn / dfd, effect * (dfn + dfd) / 2, effect, dfn / 2, dfd / 2)


@_exact
def cross_validity(x, rho2, n, k):
    theta, slope = rho2 / (1 - rho2), rho2 / (rho2 - x) ** 2
    return _mixture(x / (rho2 - x), slope, theta * (n - k) / 2, theta, mp.mpf(0.5), (k - 1) / 2)
