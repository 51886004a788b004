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
