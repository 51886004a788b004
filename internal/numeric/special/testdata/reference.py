"""Prints reference.csv (function, order, argument, value). Run: python3 reference.py > reference.csv"""
import random
from mpmath import *
mp.dps = 120
random.seed(1)

def uniform(a, b, n): return [random.uniform(a, b) for _ in range(n)]
def decades(a, b, n): return [10**e for e in uniform(a, b, n)]
def emit(name, f, xs, n=0):
    for x in xs:
        print(f"{name},{n},{float(x)!r},{float(f(mpf(x)))!r}")

positive = uniform(0, 3, 25) + uniform(3, 40, 15) + decades(-20, 20, 15) + [1e-300, 1e300, 1.4616321449683623, 1 + 1e-9, 2 - 1e-9]
negative = [-1e-9, -0.1, -0.9, -1.0000001, -1.3, -2.1, -3.3, -7.95, -30.2, -1000.1]
emit("Lgamma", lambda x: loggamma(x).real, positive + negative + [5e-324, -1e-310])
for n in [0, 1, 2, 3, 6]:
    emit("Polygamma", lambda x: psi(n, x), positive + negative + ([-0.5, -20.5] if n else []), n)
for n in [25, 200]:
    with workdps(600):
        emit("Polygamma", lambda x: psi(n, x), [0.5, 7, 60, 300, 1000, -0.3, -80.5], n)
emit("ErfInv", erfinv, uniform(-1, 1, 40) + [1 - d for d in decades(-16, -1, 30)] + decades(-300, -1, 10))
line = uniform(-6, 6, 60) + uniform(-40, 37, 40) + [-d for d in decades(-10, 15, 20)] + [0]
emit("LogNormalCDF", lambda x: log(ncdf(x)) if x < 0 else log1p(-ncdf(-x)), line)
emit("InvMills", lambda x: npdf(x) / ncdf(x), line)
emit("InvMillsExcess", lambda x: x + npdf(x) / ncdf(x), line)

def quantile(l):
    if l > -log(2):
        return -quantile(log(-expm1(l)))
    return findroot(lambda x: log(ncdf(x)) / l - 1, -sqrt(-2 * l))
emit("LogNormalQuantile", quantile, [-d for d in decades(-30, -1, 15) + decades(0.1, 22, 15) + uniform(1.5, 9, 15)] + [-1e-310])
emit("LogisticToNormal", lambda x: -sign(x) * quantile(-log1p(exp(abs(x)))), uniform(-6, 6, 25) + decades(-12, 4, 25))
emit("LogCosTanh", lambda x: log(sin(pi / (1 + exp(abs(x))))), uniform(-6, 6, 25) + decades(-12, 4, 25))

def lower_gamma(a, z): return z**a * exp(-z) * hyp1f1(1, a + 1, z, maxterms=10**6) / gamma(a + 1)
def quantile_ratio(a, p):
    low, high = mpf(-1), mpf(10)
    for _ in range(100):
        w = (low + high) / 2
        low, high = (w, high) if lower_gamma(a, p * exp(w)) < p**a else (low, w)
    return w
for n in [2, 3, 6, 51, 1000]:  # the order is 2a
    a = mpf(n) / 2
    emit("LogGammaRatio", lambda z: log(gamma(a + 1) * lower_gamma(a, z) / z**a), [n * d for d in uniform(0.3, 0.9, 6) + decades(-9, 1, 6)], n)
    emit("GammaQuantileRatio", lambda p: quantile_ratio(a, p), uniform(0, 1, 4) + [1e-6, 0.999, 1 - 1e-9, 1 - 2**-53], n)

edges = [x * (1 + d) for x in [0.5, 1, 2, 10] for d in [-1e-15, 0]] + [1.192]  # of the pieces of the kernels
emit("Lgamma", loggamma, edges + uniform(0, 11, 40))
stirling = [lambda a: loggamma(a) - a * log(a) + a, lambda a: psi(0, a) - log(a), lambda a: psi(1, a) - 1 / a]
for n in range(3):  # the step is 2.5
    large = [10] + uniform(10, 40, 10) + decades(1, 20, 10)
    emit("Stirling", stirling[n], large[-10:], n)
    emit("StirlingStep", lambda a: stirling[n](a + 2.5) - stirling[n](a), large, n)
    emit("Polygamma", lambda x: psi(n, x), edges, n)
    emit("PolygammaStep", lambda a: psi(n, a + 2.5) - psi(n, a), uniform(0, 12, 20) + decades(-20, 20, 10), n)
