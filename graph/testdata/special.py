"""Writes special.json: special functions and their derivatives, from mpmath. Run it in this directory."""
import sys
sys.dont_write_bytecode = True
sys.path.insert(0, "../../internal/testkit/partials/testdata")
from partials import *
from mpmath import besseli, besselk, npdf, findroot

EFFORT = dict(maxterms=10 ** 6, maxprec=10 ** 5)


def quadrant(x, y, rho):
    x, y, s = min(x, y), max(x, y), sqrt(1 - rho * rho)
    points = panels(min(x, rho * y) - 40, x, [x, rho * y, y / rho if rho else 0], s / (4 + abs(x) + abs(y - rho * x) / s))
    return integral(lambda t: npdf(t) * Phi((y - rho * t) / s), points)


def slopes(x, y, rho):
    s = sqrt(1 - rho * rho)
    return npdf(x) * Phi((y - rho * x) / s), npdf(y) * Phi((x - rho * y) / s), npdf(x) * npdf((y - rho * x) / s) / s


cdf = by_gradient(quadrant, slopes)
bivariate = lambda x, y, rho: [mp.log1p(cdf(-x, -y, rho) - Phi(-x) - Phi(-y)) if min(x, y) > 1 else log(cdf(x, y, rho))]


def quantile(p):
    if p > 0.5:
        return [-quantile(1 - p)[0]]
    return [findroot(lambda z: log(Phi(z) / p), -sqrt(-2 * log(2 * p)))]


log_i = lambda nu, x: [log(besseli(nu, x, **EFFORT))]


def log_k(nu, x):
    if x > 300:
        return [log(besselk(nu, x, **EFFORT))]
    with mp.extradps(300 + int(x)):  # mpmath's own is slow at whole orders
        nu += mpf(10) ** -180
        i = lambda nu: (x / 2) ** nu * mp.rgamma(nu + 1) * mp.hyp0f1(nu + 1, x * x / 4, force_series=True)
        return [log(mp.pi / 2 * (i(-nu) - i(nu)) / mp.sinpi(nu))]


BESSEL = grid([0, 1e-9, 0.5, 2.3, 25], [1e-30, 0.02, 1.7, 30, 41]) + [
    (1, 3), (39, 1), (0.5, 21.5), (15, 16.5), (0.5, 22.5), (41, 1e-5), (3.5, 1e9), (300.5, 250), (1e9 + 0.5, 10), (0.2, 700), (-0.4, 2), (-0.9, 60), (-2.5, 0.3), (-3, 2), (-44.2, 20)]
LEVEL = [(0, 30), (0, 41), (1e-9, 30)]  # log I is level in the order here, so that slope has a small absolute error only
FAMILIES = [
    (["LogBesselI"], log_i, [0, 1], [c for c in BESSEL if c not in LEVEL] + [(-1.5, 4), (-1, 1e-3)]),
    (["LogBesselI"], log_i, [1], LEVEL),
    (["LogBesselK"], log_k, [0, 1], BESSEL),
    (["LogBesselK"], log_k, [0], [(0.001, 1e-300), (3.3, 5e-324)]),
    (["NormalQuantile"], quantile, [0], grid([1e-90, 1e-9, 0.04, 0.24, 0.3, 0.5 + 1e-12, 0.8, 1 - 1e-15])),
    (["LogBivariateNormalCDF"], bivariate, [0, 1, 2],
     [p + (rho,) for p in [(0, 0), (0.3, -1.2), (2, 1.5), (-5, -4), (-3, 8), (9, 10), (-40, -30)] for rho in [-0.9999, -0.6, 0, 0.4, 0.999]] +
     [(-1000, 3, 0.5), (-300, -300, 0.99), (1.5, -1.5 + 1e-7, -1 + 1e-12), (-2, -2.000001, 1 - 1e-12), (-9, 9.5, -0.95), (-8, 45, -0.99)]),
]
if __name__ == "__main__":
    write("special.json", FAMILIES)
