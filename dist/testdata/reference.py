"""Writes reference.json: textbook log-densities and their derivatives, in mpmath.

Run it in this directory. Each case lists its value, gradient and upper Hessian as
one vector, and beside each number how far it moves when the parameters are rounded.
"""
import functools, itertools, json
import numpy as np
from mpmath import mp, mpf, log, exp, pi, erfc, sqrt, matrix, det, lu_solve, fsum

mp.dps = 600
STEP, EPS = mpf(2) ** -500, mpf(2) ** -52
lg = functools.lru_cache(None)(mp.loggamma)
xlogy = lambda x, y: x * log(y) if x else mpf(0)
log1pexp = lambda t: mp.log1p(exp(t))
choose = lambda n, x: lg(n + 1) - lg(x + 1) - lg(n - x + 1) if 0 < x < n else 0
ways = lambda x: lg(sum(x) + 1) - fsum(lg(k + 1) for k in x)
log_softmax = lambda l, i: -mp.log1p(fsum(exp(v - l[i]) for j, v in enumerate(l) if j != i))
log_tail = lambda z: log(erfc(z / sqrt(2)) / 2) if z > 0 else mp.log1p(-erfc(-z / sqrt(2)) / 2)
normal = lambda x, m, s: -((x - m) / s) ** 2 / 2 - log(s) - log(2 * pi) / 2


def gev(x, m, s, xi):
    t = mp.log1p(xi * (x - m) / s) / xi if xi else (x - m) / s
    return -log(s) - (1 + xi) * t - exp(-t)


def student(d, q, log_det, nu):
    return lg((nu + d) / 2) - lg(nu / 2) - d * log(nu * pi) / 2 - log_det / 2 - (nu + d) / 2 * mp.log1p(q / nu)


def multi(x, m, a, nu=None, factor=False):
    d, a = len(x), matrix(a.tolist())
    if factor:
        a = matrix([[a[i, j] if j <= i else 0 for j in range(d)] for i in range(d)])
    a, r = a * a.T if factor else (a + a.T) / 2, matrix(list(x - m))
    q, log_det = (r.T * lu_solve(a, r))[0], log(det(a))
    return -(q + log_det + d * log(2 * pi)) / 2 if nu is None else student(d, q, log_det, nu)


grid = lambda *axes: list(itertools.product(*axes))
LOGITS = [-800, -40, -1.5, 0, 1e-9, 40, 800]
LOCATED = [(1.3, 0.2, 1.7), (-40, 0.5, 1), (40, 0.5, 1.1), (1e8 + 3, 1e8, 2), (3e-8, 1e-8, 2e-8)]
POSITIVE = [(1.3, 0.2, 1.7), (1e-100, 0.5, 3), (1e100, 0.5, 3), (0.5, -1, 0.01)]
WEIBULL = [(1.3, 2.5, 1.7), (0.2, 0.3, 4), (1e-30, 1, 2), (1e-30, 2, 2), (50, 3, 2), (1e8, 1.5, 2e8), (1.01, 200, 1)]
SIGMA, CHOL = [[2, 0.6], [0.6, 0.5]], [[1.5, 0], [-0.4, 0.3]]
POINTS = [[0.3, -1.1], [400, 900]]
SOFT = [[0.3, -1, 2], [0, 0, 0], [40, 0, -1], [-800, 0, 800], [1000, 1000, 999]]

# name: (the arguments without derivatives, the log-density, the cases)
FAMILIES = {
    "Normal": ([], normal, LOCATED),
    "LogNormal": ([], lambda x, m, s: normal(log(x), m, s) - log(x), POSITIVE),
    "StudentsT": ([], lambda x, m, s, nu: student(1, ((x - m) / s) ** 2, 2 * log(s), nu),
                  grid([0.2, 1.3, -40], [0.2], [1.7], [1e-3, 0.05, 1, 4.5, 19, 21, 250, 260, 1e5, 1e15]) + [(1e6, 0, 2, 1e-8), (1e60, 0, 2, 3), (1e8, 0, 2, 1e12)]),
    "Exponential": ([], lambda x, r: log(r) - r * x, [(1.3, 0.4), (0, 2), (1e8, 1e-8), (1e6, 3)]),
    "Gamma": ([], lambda x, a, b: a * log(b) + (a - 1) * log(x) - b * x - lg(a),
              grid([1e-100, 1.3, 900], [1e-8, 0.4, 1, 7.5, 300], [0.3]) + [(a / 2 + a ** 0.5, a, 2) for a in (250, 260, 1e6, 1e15)]),
    "Weibull": ([], lambda x, k, l: log(k / l) + (k - 1) * log(x / l) - (x / l) ** k, WEIBULL),
    "Beta": ([], lambda x, a, b: lg(a + b) - lg(a) - lg(b) + (a - 1) * log(x) + (b - 1) * mp.log1p(-x),
             grid([1e-30, 0.3, 1 - 1e-12], [1e-6, 1e-3, 1, 12.5], [0.4, 300]) +
             [(0.25 + a ** -0.5 / 4, a, 3 * a) for a in (250, 1e6, 1e15)] + [(1e-30, 1e-12, 2.5), (3e-15, 2, 1e15), (1e-12, 1010, 1e15)]),
    "Gumbel": ([], lambda x, m, b: gev(x, m, b, 0), LOCATED + [(900, 0, 1)]),
    "GEV": ([], gev, grid([-2, 0.2, 3.1], [0.2], [1.7], [-0.4, -0.05, -1e-4, -1e-12, 0, 1e-300, 1e-8, 0.035, 0.04, 0.3]) +
            [(1e30, 0, 1, 2), (0.999, 0, 1, -1), (0.3, 0, 1, -2), (500, 0, 1, 1e-5)]),
    "NormalLogSurvival": ([], lambda x, m, s: log_tail((x - m) / s), LOCATED + [(40, 0, 1), (1e6, 0, 1), (-12, 0, 1)]),
    "LogNormalLogSurvival": ([], lambda x, m, s: log_tail((log(x) - m) / s), POSITIVE),
    "ExponentialLogSurvival": ([], lambda x, r: -r * x, [(1.3, 0.4), (1e6, 3)]),
    "WeibullLogSurvival": ([], lambda x, k, l: -(x / l) ** k, WEIBULL),
    "Bernoulli": ([0], lambda x, p: log(p) if x else mp.log1p(-p), grid([0, 1], [1e-20, 0.3, 1 - 1e-12]) + [(0, 0), (1, 1)]),
    "BernoulliLogit": ([0], lambda x, l: -log1pexp(-l if x else l), grid([0, 1], LOGITS)),
    "Binomial": ([0, 1], lambda x, n, p: choose(n, x) + xlogy(x, p) + xlogy(n - x, 1 - p),
                 grid([0, 3, 10], [10], [1e-20, 0.3, 1 - 1e-12]) + [(0, 10, 0), (10, 10, 1), (0, 0, 0.3), (2, 1e15, 1e-15), (0, 1e15, 1e-20)] +
                 [(n / 4 + int(n ** 0.5), n, p) for n in (1000, 1e6, 1e15) for p in (0.25, 0.9)]),
    "BinomialLogit": ([0, 1], lambda x, n, l: choose(n, x) - x * log1pexp(-l) - (n - x) * log1pexp(l),
                      grid([0, 3, 10], [10], LOGITS) + grid([5e11 + 1e6], [1e12], LOGITS)),
    "Poisson": ([0], lambda x, l: xlogy(x, l) - l - lg(x + 1),
                grid([0, 1, 255, 256], [1e-100, 2.5, 250]) + [(0, 0)] + [(x, x + x ** 0.5) for x in (1e6, 1e15)]),
    "PoissonLog": ([0], lambda x, l: x * l - exp(l) - lg(x + 1), grid([0, 3, 1000], [-800, -40, 0.9, 6.9, 40]) + [(1e12, 27.631022)]),
    "NegativeBinomial": ([0], lambda x, m, r: lg(x + r) - lg(r) - lg(x + 1) - r * mp.log1p(m / r) + xlogy(x, m / (r + m)),
                         grid([0, 3, 700], [1e-9, 2, 650], [1e-8, 0.7, 9.5, 10.5, 127, 130, 1e6, 1e15]) + [(0, 0, 2), (1, 1e12, 3)] +
                         grid([1e12], [1e12 + 1e6], [0.5, 200, 1e12, 1e20])),
    "Categorical": ([0], lambda x, p: log(p[int(x)]), grid([0, 2], [[0.2, 0.5, 0.3], [0.7, 0, 0.3]])),
    "CategoricalLogit": ([0], lambda x, l: log_softmax(l, int(x)), grid([0, 1, 2], SOFT)),
    "Multinomial": ([0], lambda x, p: ways(x) + fsum(map(xlogy, x, p)),
                    [([7, 0, 3], [0.7, 0, 0.3]), ([1, 4, 2], [0.2, 0.5, 0.3]), ([0, 0, 0], [0.2, 0.5, 0.3]),
                     ([25e10 + 1e6, 0, 75e10], [0.25, 0, 0.75]), ([1e15, 2, 1], [1 - 2 ** -49, 2 ** -50, 2 ** -50])]),
    "MultinomialLogit": ([0], lambda x, l: ways(x) + fsum(k * log_softmax(l, i) for i, k in enumerate(x)),
                         grid([[7, 0, 3], [5, 0, 0], [1e12, 1e12 + 1e6, 1e12]], SOFT)),
    "Dirichlet": ([], lambda x, a: lg(sum(a)) + fsum((s - 1) * log(v) - lg(s) for v, s in zip(x, a)),
                  grid([[0.25, 0.125, 0.625]], [[1, 1, 1], [0.01, 3, 12], [2e12, 1e12 + 1e6, 5e12]]) + [([2 ** -50, 1 - 2 ** -49, 2 ** -50], [2, 1e15, 0.5]), ([2 ** -50, 1 - 2 ** -49, 2 ** -50], [1e-6, 300, 1e-9])]),
    "MultiNormal": ([], multi, grid(POINTS, [[0.1, 0.4]], [SIGMA])),
    "MultiNormalChol": ([], functools.partial(multi, factor=True), grid(POINTS, [[0.1, 0.4]], [CHOL])),
    "MultiStudentsT": ([], multi, grid(POINTS, [[0.1, 0.4]], [SIGMA], [3.5, 1e15])),
    "MultiStudentsTChol": ([], functools.partial(multi, factor=True), grid(POINTS[:1], [[0.1, 0.4]], [CHOL], [0.5, 1e9])),
    "Mixture": ([], lambda c, w: log(fsum(v * exp(l) for l, v in zip(c, w))),
                grid([[-1, -2.5, 0.3], [-1000, -1001, -1040], [800, -800, 799]], [[0.2, 0.5, 0.3], [0, 0.25, 0.75]])),
}


def jet(f, at, free):
    """The value, gradient and upper Hessian, by central differences."""
    h = {i: STEP * (abs(at[i]) if abs(at[i]) > 1e-200 else 1) for i in free}

    def moved(*steps):
        v = list(at)
        for i, sign in steps:
            v[i] += sign * h[i]
        return f(v)

    y, up, down = f(at), {i: moved((i, 1)) for i in free}, {i: moved((i, -1)) for i in free}
    bend = {i: up[i] + down[i] - 2 * y for i in free}
    noise = (abs(y) + mpf(10) ** -30) * mpf(10) ** -560  # what is left of an exact zero
    over = lambda d, step: d / step if abs(d) > noise else mpf(0)
    second = lambda i, j: bend[i] if i == j else (moved((i, 1), (j, 1)) + moved((i, -1), (j, -1)) - 2 * y - bend[i] - bend[j]) / 2
    out = [y] + [over(up[i] - down[i], 2 * h[i]) for i in free]
    for i, j in itertools.combinations_with_replacement(free, 2):
        d = second(i, j)
        truncation = 0 if i == j else (abs(bend[i]) + abs(bend[j])) * STEP ** 2 * 1e10
        out.append(over(d, h[i] * h[j]) if abs(d) > truncation else mpf(0))
    return out


def case(name, fixed, f, args):
    arrays = [np.array(a, dtype=float) for a in args]
    ends = np.cumsum([a.size for a in arrays])
    at = [mpf(v) for a in arrays for v in a.flat]
    free = [i for k, a in enumerate(arrays) if k not in fixed for i in range(ends[k] - a.size, ends[k])]
    flat = lambda v: f(*(np.array(v[e - a.size:e], dtype=object).reshape(a.shape)[()] for a, e in zip(arrays, ends)))
    want = jet(flat, at, free)
    # A mixture's derivatives come from posterior probabilities, which are rounded next to 1.
    moves = [EPS if name == "Mixture" else 0] * len(want)
    for i in free:
        nudge = EPS * (max(1, abs(at[i])) if name.endswith("Logit") else at[i])
        other = jet(flat, at[:i] + [at[i] - nudge] + at[i + 1:], free)
        moves = [m + abs(a - b) for m, a, b in zip(moves, want, other)]
    return {"Name": name, "Args": [{"Shape": a.shape, "Data": list(a.flat)} for a in arrays],
            "Want": [float(v) for v in want], "Rounding": [float("%.1e" % float(m)) for m in moves]}


cases = [case(name, fixed, f, args) for name, (fixed, f, every) in FAMILIES.items() for args in every]
with open("reference.json", "w") as out:
    out.write("[\n" + ",\n".join(json.dumps(c, separators=(",", ":"), allow_nan=False) for c in cases) + "\n]\n")
