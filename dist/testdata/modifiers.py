"""Writes modifiers.json: Tweedie and the modified densities with their first three derivatives, from mpmath.

Run it in this folder with: python3 modifiers.py
Each density is written from its definition, at 70 digits. A case is a formula in x, a, b and c.
Want holds its value, then its gradient and the upper triangle of its Hessian in a, b and c.
Third is the third derivative along Direction.
"""
import json
from mpmath import mp, mpf, exp, log, loggamma, gammainc, ncdf, npdf, inf, binomial

mp.dps = 70


def poisson(k, m): return exp(k * log(m) - m - loggamma(k + 1))
def negbin(k, m, r): return exp(loggamma(k + r) - loggamma(r) - loggamma(k + 1) + r * log(r / (r + m)) + k * log(m / (r + m)))
def gamma(x, a, rate): return exp(a * log(rate) + (a - 1) * log(x) - rate * x - loggamma(a))
def lower(a, x): return gammainc(a, 0, x, regularized=True)
def upper(a, x): return gammainc(a, x, inf, regularized=True)
def weibull(x, k, s): return k / s * (x / s) ** (k - 1) * exp(-(x / s) ** k)
def survives(x, k, s): return exp(-(x / s) ** k)


def compound(x, mu, phi, p, given):
    """Sums given(shape, rate) over the positive Poisson counts."""
    events, shape, rate = mu ** (2 - p) / (phi * (2 - p)), (2 - p) / (p - 1), mu ** (1 - p) / (phi * (p - 1))
    peak = x ** (2 - p) / (phi * (2 - p))
    low, high = min(peak, events), max(peak, events)
    counts = range(max(1, int(low - 16 * low ** 0.5)), int(high + 16 * high ** 0.5) + 40)
    return exp(-events), sum(poisson(j, events) * given(j * shape, rate) for j in counts)


def tweedie(x, mu, phi, p):
    zero, rest = compound(x, mu, phi, p, lambda a, rate: gamma(x, a, rate) if x else 0)
    return rest if x else zero
def tweedie_cdf(x, mu, phi, p): return sum(compound(x, mu, phi, p, lambda a, rate: lower(a, rate * x) if x else 0))
def tweedie_survival(x, mu, phi, p): return compound(x, mu, phi, p, lambda a, rate: upper(a, rate * x) if x else 1)[1]


def mixed(f, x, a, b): return (f(x, a, 1) + 3 * f(x, b, 1)) / 4


TWEEDIE = [(0, 2, 1.5, 1.5), (1.3, 2, 1.5, 1.5), (1e-6, 2, 1.5, 1.3), (90, 2, 1.5, 1.7), (3.1, 3, 1, 1.02), (0.5, 1, 2, 1.97),
           (1e-3, 1e-4, 5, 1.4), (2, 40, 0.1, 1.5)]
CASES = {
    "Tweedie(x, a, b, c)": (tweedie, TWEEDIE + [(1020, 1000, 0.01, 1.5), (700, 1000, 0.05, 1.2), (5, 4, 0.02, 1.9)]),
    "TweedieLogCDF(x, a, b, c)": (tweedie_cdf, TWEEDIE[:2] + TWEEDIE[4:] + [(98, 100, 0.06, 1.5)]),
    "TweedieLogSurvival(x, a, b, c)": (tweedie_survival, TWEEDIE[:4] + TWEEDIE[6:7] + [(130, 100, 0.06, 1.5)]),
    "ZeroInflated(Poisson(x, a), b)": (lambda x, a, b: b * (x == 0) + (1 - b) * poisson(x, a),
                                       [(0, 2, 0.3), (4, 2, 0.3), (0, 900, 1e-12), (0, 30, 1e-14), (0, 2, 0)]),
    "ZeroInflated(NegativeBinomial(x, a, b), c)": (lambda x, a, b, c: c * (x == 0) + (1 - c) * negbin(x, a, b),
                                                   [(0, 3, 1.5, 0.2), (7, 3, 1.5, 0.2)]),
    "ZeroInflated(Gamma(x, a, b), c)": (lambda x, a, b, c: (1 - c) * gamma(x, a, b) if x else c, [(0, 0.5, 2, 0.3), (1.5, 0.5, 2, 0.3)]),
    "ZeroInflated(Tweedie(x, a, b, 1.5), c)": (lambda x, a, b, c: c * (x == 0) + (1 - c) * tweedie(x, a, b, mpf(1.5)),
                                               [(0, 2, 1, 0.3), (1, 2, 1, 0.3)]),
    "Hurdle(NegativeBinomial(x, a, b), c)": (lambda x, a, b, c: (1 - c) * negbin(x, a, b) / (1 - negbin(0, a, b)) if x else c,
                                             [(0, 3, 1.5, 0.2), (1, 3, 1.5, 0.2), (3, 1e-9, 1.5, 0.2)]),
    "Hurdle(PoissonLog(x, a), b)": (lambda x, a, b: (1 - b) * poisson(x, exp(a)) / -mp.expm1(-exp(a)), [(2, 0.5, 0.4), (2, -800, 0.4)]),
    "Hurdle(LogNormal(x, a, b), c)": (lambda x, a, b, c: (1 - c) * npdf(log(x), a, b) / x if x else c, [(0, 1, 2, 0.3), (3, 1, 2, 0.3)]),
    "Truncated(Normal(x, a, b), c, Inf)": (lambda x, a, b, c: npdf(x, a, b) / ncdf((a - c) / b), [(1, 0.5, 2, -1), (50.01, 0.5, 1, 50)]),
    "Truncated(Normal(x, a, b), -Inf, c)": (lambda x, a, b, c: npdf(x, a, b) / ncdf((c - a) / b), [(1, 0.5, 2, 3), (-41, 0.5, 1, -40)]),
    "Truncated(Normal(x, 0, a), b, c)": (lambda x, a, b, c: npdf(x, 0, a) / (ncdf(-b / a) - ncdf(-c / a))
                                         if b > 0 else npdf(x, 0, a) / (ncdf(c / a) - ncdf(b / a)),
                                         [(0.5, 1.5, -1, 2), (40.05, 1, 40, 40.1), (-40.05, 1, -40.1, -40), (1, 1, -30, 30)]),
    "Truncated(Gamma(x, a, b), -1, c)": (lambda x, a, b, c: gamma(x, a, b) / lower(a, b * c), [(1, 2.5, 1.5, 2), (1e-9, 30, 1, 1e-8)]),
    "Truncated(Poisson(x, a), 2, 5)": (lambda x, a: poisson(x, a) / sum(poisson(k, a) for k in range(2, 6)),
                                       [(2, 3), (5, 3), (4, 2000), (3, 1e-9)]),
    "Truncated(Binomial(x, 9, a), 1.5, 4.5)": (
        lambda x, a: binomial(9, x) * (a / (1 - a)) ** x / sum(binomial(9, k) * (a / (1 - a)) ** k for k in (2, 3, 4)), [(3, 0.4)]),
    "Truncated(ZeroInflated(Poisson(x, a), b), 0, 2)": (
        lambda x, a, b: (b * (x == 0) + (1 - b) * poisson(x, a)) / (b + (1 - b) * sum(poisson(k, a) for k in range(3))),
        [(0, 2, 0.3), (2, 2, 0.3)]),
    "Mean(Truncated(Mixture(Normal(Reshape(x, -1, 1), Stack(0, a, b), 1), []float64{0.25, 0.75}), c, Inf))": (
        lambda x, a, b, c: mixed(npdf, x, a, b) / mixed(lambda c, m, s: ncdf(m - c), c, a, b), [(1, -1, 2, 0.5), (46, -1, 2, 45)]),
    "ZeroInflated(Mixture(Stack(-1, Poisson(x, a), NegativeBinomial(x, b, 2)), []float64{0.25, 0.75}), c)": (
        lambda x, a, b, c: c * (x == 0) + (1 - c) * (poisson(x, a) + 3 * negbin(x, b, mpf(2))) / 4, [(0, 1, 6, 0.2), (3, 1, 6, 0.2)]),
    "RightCensored(Weibull(x, a, b), Greater(x, 2))": (lambda x, a, b: (survives if x > 2 else weibull)(x, a, b),
                                                       [(1, 1.5, 2), (3, 1.5, 2), (900, 1.5, 2)]),
    "RightCensored(Truncated(Weibull(x, a, b), c, Inf), Greater(x, 2))": (
        lambda x, a, b, c: (survives if x > 2 else weibull)(x, a, b) / survives(c, a, b), [(1, 1.5, 2, 0.5), (3, 1.5, 2, 0.5), (901, 1.5, 2, 900)]),
    "LeftCensored(Truncated(Normal(x, a, b), c, 9), 1)": (
        lambda x, a, b, c: (ncdf(x, a, b) - ncdf(c, a, b)) / (ncdf(9, a, b) - ncdf(c, a, b)), [(1, 2, 3, -1)]),
    "LeftCensored(RightCensored(Normal(x, a, b), Greater(x, 2)), Less(x, 0))": (
        lambda x, a, b: ncdf((a - x) / b) if x > 2 else ncdf(x, a, b) if x < 0 else npdf(x, a, b), [(-50, 1, 1), (1.5, 1, 2), (3, 1, 2)]),
    "RightCensored(ZeroInflated(Poisson(x, a), b), 1)": (lambda x, a, b: (1 - b) * lower(x + 1, a), [(0, 2, 0.3), (60, 2, 0.3)]),
    "LeftCensored(Hurdle(Poisson(x, a), b), 1)": (
        lambda x, a, b: b + (1 - b) * sum(poisson(k, a) for k in range(1, int(x) + 1)) / (1 - exp(-a)), [(0, 2, 0.3), (3, 2, 0.3)]),
}


def case(formula, density, point):
    x, at = mpf(point[0]), [mpf(v) for v in point[1:]]
    n, f = len(at), lambda *params: log(density(x, *params))
    step = mpf(10) ** -14  # relative; central differences leave its square

    def partial(*wrt):
        if not wrt:
            return f
        i, inner = wrt[0], partial(*wrt[1:])
        h = step * (abs(at[i]) or 1)
        moved = lambda params, by: [v + by * (k == i) for k, v in enumerate(params)]
        return lambda *params: (inner(*moved(params, h)) - inner(*moved(params, -h))) / (2 * h)

    orders = [()] + [(i,) for i in range(n)] + [(i, j) for i in range(n) for j in range(i, n)]
    direction = [v * share for v, share in zip(point[1:], (1, -0.5, 0.125))]
    along = lambda k: f(*[v + k * step * d for v, d in zip(at, direction)])
    third = (along(2) - 2 * along(1) + 2 * along(-1) - along(-2)) / (2 * step ** 3)
    return {"Formula": formula, "X": point[0], "At": point[1:], "Want": [float(partial(*wrt)(*at)) for wrt in orders],
            "Direction": direction, "Third": float(third)}


with open("modifiers.json", "w") as out:
    cases = [case(formula, density, point) for formula, (density, points) in CASES.items() for point in points]
    out.write("[\n" + ",\n".join(json.dumps(c) for c in cases) + "\n]\n")
