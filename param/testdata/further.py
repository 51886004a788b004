"""Prints further.json: values of the maps from their plain definitions, with
derivatives by differences at 400 digits. Run: python3 further.py > further.json"""
import json
import random
from mpmath import *
mp.dps = 400
random.seed(1)

def expit(x): return 1 / (1 + exp(-x))
def softplus(x): return log(1 + exp(x))
def sums(v): return [fsum(v[:k + 1]) for k in range(len(v))]

def stick(taken, left):
    return [t * fprod(left[:k]) for k, t in enumerate(taken + [1])]

def simplex(x):
    left = [expit(-v) ** (mpf(1) / (len(x) - k)) for k, v in enumerate(x)]
    return stick([1 - v for v in left], left)

def sphere(x, last=1):
    a = [pi / 2 * tanh(v / 2 / sqrt(2 * (len(x) - k) - 1)) * (last if k == len(x) - 1 else 1) for k, v in enumerate(x)]
    return stick([sin(v) for v in a], [cos(v) for v in a])

quantiles = {}
def ball(x, exact):
    n = mpf(len(x))
    for v in x:
        if v not in quantiles:
            quantiles[v] = sqrt(2) * erfinv(tanh(v / 2))
    g = [quantiles[v] for v in x]
    q = fdot(g, g)
    if exact or n < 3:
        m = gammainc(n / 2, 0, q / 2, regularized=True)
    else:
        m = ncdf((log(expm1(4 * cbrt(q))) / 4 - cbrt(n) * (1 - 2 / (9 * n))) / sqrt(2 / (9 * cbrt(n))))
    return [m ** (1 / n) * v / sqrt(q) for v in g]

def helmert(x):
    return [fsum(v * (1 if j < k else -k if j == k else 0) / sqrt(k * (k + 1)) for k, v in enumerate(x, 1)) for j in range(len(x) + 1)]

def stationary(x):
    phi = []
    for v in x:
        r = tanh(v / 2)
        phi = [a - r * b for a, b in zip(phi, phi[::-1])] + [r]
    return phi

def spd_factor(x):
    rest = iter(x[3:])
    return [[(next(rest) if j < i else softplus(x[i]) if j == i else 0) / sqrt(i + 1) for j in range(3)] for i in range(3)]

def corr_factor(x): return [[1, 0, 0], sphere(x[:1]) + [0], sphere(x[1:])]

def loadings(x): return [softplus(x[0]), 0, x[2], softplus(x[1]), x[3], x[4]]

def orthonormal(x):
    skew, rest = zeros(4), iter(x)
    for i in range(4):
        for j in range(min(i, 2)):
            skew[i, j] = next(rest) / 2
            skew[j, i] = -skew[i, j]
    return flat(((eye(4) + skew) * inverse(eye(4) - skew))[:, :2].tolist())

def toeplitz(x):
    rho = [mpf(1)]
    for k in range(1, len(x) + 1):  # the last Yule-Walker equation of each order
        rho.append(fdot(stationary(x[:k]), rho[::-1]))
    return [rho[abs(i - j)] for i in range(len(rho)) for j in range(len(rho))]

def flat(m): return [v for row in m for v in row]
def gram(m): return [fdot(a, b) for a in m for b in m]

lower, strict = [0, 3, 4, 6, 7, 8], [3, 6, 7]
sets = [  # kind, arguments, size, map, the entries that carry the measure (None: all)
    ("RealBounded", dict(lower=-1e-20, upper=7), 1, lambda x: [-1e-20 + (7 + mpf(1e-20)) * expit(x[0])], None),
    ("VectorSimplex", dict(dim=4), 4, simplex, range(4)),
    ("VectorSphere", dict(dim=3), 3, lambda x: sphere(x, 2), None),
    ("VectorHalfSphere", dict(dim=3), 3, sphere, None),
    ("VectorBall", dict(dim=2), 2, lambda x: ball(x, False), None),
    ("VectorBall", dict(dim=4), 4, lambda x: ball(x, False), None),
    ("VectorBall", dict(dim=5, exact=True), 5, lambda x: ball(x, True), None),
    ("VectorOrdered", dict(dim=3), 3, lambda x: sums(x[:1] + [softplus(v) for v in x[1:]]), None),
    ("VectorOrderedPositive", dict(dim=3), 3, lambda x: sums([softplus(v) for v in x]), None),
    ("VectorOrderedBounded", dict(dim=3, lower=-2, upper=0), 3, lambda x: [2 * v - 2 for v in sums(simplex(x))[:3]], None),
    ("VectorSumZero", dict(dim=3), 3, helmert, range(3)),
    ("VectorStationary", dict(dim=4), 4, stationary, None),
    ("MatrixSymPosDef", dict(dim=3), 6, lambda x: gram(spd_factor(x)), lower),
    ("MatrixSymPosDefCholesky", dict(dim=3), 6, lambda x: flat(spd_factor(x)), lower),
    ("MatrixCorrelation", dict(dim=3), 3, lambda x: gram(corr_factor(x)), strict),
    ("MatrixCorrelationCholesky", dict(dim=3), 3, lambda x: flat(corr_factor(x)), strict),
    ("MatrixCorrelationToeplitz", dict(dim=5), 4, toeplitz, [5, 10, 15, 20]),
    ("MatrixLoadings", dict(dim=3, cols=2), 5, loadings, None),
    ("MatrixOrthonormal", dict(dim=4, cols=2), 5, orthonormal, None),
]
draws = [
    ("ordinary", lambda: random.uniform(-2, 2)),
    ("tail", lambda: random.choice([-1, 1]) * random.uniform(5, 60)),
    ("tail", lambda: random.choice([-45, -1e-9, 1e-9, 45]) * random.uniform(0.5, 1)),
]

def case(kind, args, f, measured, point, reals):
    h, n = mpf(10) ** -100, len(reals)
    def at(*steps): return matrix(f([mpf(v) + h * sum(s for k, s in steps if k == i) for i, v in enumerate(reals)]))
    def mixed(*steps): return fsum((i + 1) * v for i, v in enumerate(at(*steps)))
    jacobian = matrix([list((at((k, 1)) - at((k, -1))) / (2 * h)) for k in range(n)]).T.tolist()
    hessian = [[fsum(a * b * mixed((i, a), (j, b)) for a in (-1, 1) for b in (-1, 1)) / (4 * h * h) for j in range(n)] for i in range(n)]
    rows = matrix([jacobian[i] for i in measured or range(len(jacobian))])
    def floats(m): return [[float(v) for v in row] for row in m]
    return dict(kind=kind, args=args, point=point, reals=reals, value=[float(v) for v in at()], jacobian=floats(jacobian),
                hessian=floats(hessian), logDetJacobian=float(log(det(rows.T * rows)) / 2))

cases = [case(kind, args, f, measured, point, [draw() for _ in range(size)])
         for kind, args, size, f, measured in sets for point, draw in draws]
print("[\n" + ",\n".join(json.dumps(c, separators=(",", ":")) for c in cases) + "\n]")
