"""Writes tails.json: distribution functions and more densities, with derivatives up to the third, from mpmath. Run it in this directory."""
import sys
sys.dont_write_bytecode = True
sys.path.insert(0, "../../internal/testkit/partials/testdata")
from partials import *
from mpmath import exp, expm1, log1p, pi, cos, npdf, besseli, findroot, matrix, det, loggamma as lg

lbeta = lambda a, b: lg(a) + lg(b) - lg(a + b)
expit = lambda t: 1 / (1 + exp(-t))
of_hazard = lambda h: (-expm1(-h), exp(-h))
flip = lambda pair: pair[::-1]


def fraction(terms):
    """b0 + a1/(b1 + ...), by Lentz's method."""
    f = c = terms(0)[1]
    d = 0
    for k in itertools.count(1):
        a, b = terms(k)
        c, d = b + a / c, 1 / (b + a * d)
        f *= c * d
        if abs(c * d - 1) < mp.eps * 1e6 and k > 1:
            return f


def series(ratio):
    total = term = mpf(1)
    for k in itertools.count():
        term *= ratio(k)
        total += term
        if term < total * mp.eps:
            return total


def gamma(a, x):
    with mp.extradps(80):
        front = exp(a * log(x) - x - lg(a))
        if x > a and x > 60:
            q = front / fraction(lambda k: (k * (a - k), x - a + 2 * k + 1))
            return 1 - q, q
        if a > 1e6:
            p = front / fraction(lambda k: (k * x, a - x + k))
        else:
            p = front / a * series(lambda k: x / (a + k + 1))
        return p, 1 - p


def beta(a, b, x, y):
    with mp.extradps(100):
        front = exp(a * log(x) + b * log(y) - lbeta(a, b))
        if x <= y and (a + b) * x < a + 60 and a < 1e5:
            p = front / a * series(lambda k: (a + b + k) * x / (a + 1 + k))
        elif y < x and (a + b) * y < b + 60 and b < 1e5 or a * y < b * x:
            return flip(beta(b, a, y, x))
        else:
            d = lambda m, odd: (-(a + m) * (a + b + m) if odd else m * (b - m)) * x / ((a + 2 * m + odd - 1) * (a + 2 * m + odd))
            p = front / a / fraction(lambda k: (d(k // 2, k % 2) if k else 0, mpf(1)))
        return p, 1 - p


def student(t, nu):
    outside = beta(nu / 2, mpf(0.5), nu / (nu + t * t), t * t / (nu + t * t))[0] / 2 if t else mpf(0.5)
    return (outside, 1 - outside) if t < 0 else (1 - outside, outside)


def student_quantile(p, mu, sigma, nu):
    small = min(p, 1 - p)
    gap = lambda u: log(student(-exp(u), nu)[0] / small)
    low, high = mpf(-40), mpf(400 if nu < 1e3 else 5)
    with mp.workdps(40):
        for _ in range(30):
            middle = (low + high) / 2
            low, high = (middle, high) if gap(middle) > 0 else (low, middle)
    return [mu + sigma * mp.sign(p - 0.5) * exp(findroot(gap, (low, high), tol=1e-290, verify=False))]


skew_cdf = by_gradient(
    lambda z, a: integral(lambda t: 2 * npdf(t) * Phi(a * t), panels(min(z, 0) - 40, z, [z, 0], 1 / (4 + abs(a) + abs(z) * (1 + a * a)))),
    lambda z, a: (2 * npdf(z) * Phi(a * z), -exp(-z * z * (1 + a * a) / 2) / (pi * (1 + a * a))))


def von_mises(d, kappa):
    if d > 1e-20:
        return flip(von_mises(-d, kappa))
    points = panels(0, 1, [0], 2.0 ** -int(log(float(kappa) + 3, 2) + 2))
    p = (pi + d) * integral(lambda u: exp(kappa * cos(d - u * (pi + d))), list(map(mpf, points))) / (2 * pi * besseli(0, kappa))
    return p, 1 - p


def inverse_gaussian(x, mu, lam):
    r = sqrt(lam / x)
    second = exp(2 * lam / mu) * Phi(-r * (x / mu + 1))
    return Phi(r * (x / mu - 1)) + second, Phi(-r * (x / mu - 1)) - second


def beta_binomial(x, n, a, b):
    return lg(n + 1) - lg(x + 1) - lg(n - x + 1) + lbeta(x + a, n - x + b) - lbeta(a, b)


def beta_binomial_tails(x, n, a, b):
    with mp.extradps(100):
        p = fsum(exp(beta_binomial(k, n, a, b)) for k in range(int(x) + 1))
        return p, 1 - p


def ordered(cdf):
    def f(x, eta, *cuts):
        low, high = ([-mp.inf, *cuts, mp.inf][int(x) + i] - eta for i in (0, 1))
        inside = cdf(-low) - cdf(-high) if low > -high else cdf(high) - cdf(low)
        return [logs(inside, cdf(low) + cdf(-high))[0]]
    return f


def fisher(a, b, kappa):
    """On the sphere in 5 dimensions, at points with the first entries cos a and cos b."""
    return [kappa * cos(a - b) + 1.5 * log(kappa) - 2.5 * log(2 * pi) - log(besseli(1.5, kappa))]


def wishart(x1, x2, x3, v1, v2, v3, nu):
    x, v = matrix([[x1, x2], [x2, x3]]), matrix([[v1, v2], [v2, v3]])
    ratio = v ** -1 * x
    return [(nu - 3) / 2 * log(det(x)) - (ratio[0, 0] + ratio[1, 1]) / 2 - nu / 2 * log(det(2 * v)) - log(pi) / 2 - lg(nu / 2) - lg((nu - 1) / 2)]


def tails(name, f, free, cases):
    return [name + "LogCDF", name + "LogSurvival"], lambda *x: logs(*f(*x)), free, cases


def density(name, f, free, cases):
    return [name], lambda *x: [f(*x)], free, cases


reduced = lambda z, xi: log1p(xi * z) / xi if xi else z
gompertz = lambda x, a, r: r * (expm1(a * x) / a if a else x)
symmetric = lambda cdf, z: (cdf(z), cdf(-z))
split = lambda x, p: (fsum(p[:int(x) + 1]) / fsum(p), fsum(p[int(x) + 1:]) / fsum(p))
standard = lambda zs, shapes: [(z, 0, 1, s) for z in zs for s in shapes]

LOCATED = [(1.3, 0.2, 1.7), (-30, 0.5, 1.1), (30, 0.5, 1.1)]
SCALED = [(1.3, 2.5, 1.7), (1e-20, 0.3, 4), (6, 3, 2), (1e-3, 150, 1)]
PARETO = standard([0.7], [-0.9, -1e-9, 0, 1e-12, 0.09, 0.1, 3]) + [(1e-20, 0, 1, 0.3), (1e30, 0, 1, 2), (300, 0, 1, 1e-5)]
GOMPERTZ = [(1.3, a, 0.4) for a in (-2, 0, 1e-9, 0.7, 0.8)] + [(80, 0.1, 1e-4), (1e-20, 0.5, 2), (300, -0.2, 0.1)]
WALD = [(1.3, 0.8, 2), (0.01, 1, 3), (300, 1, 3), (1e8, 2, 0.5), (1.001, 1, 1e6), (2, 1e6, 1e-9), (0.5, 1, 1.2), (5, 1, 0.02)]
SKEW = standard([-12, 0, 0.3, 2, 9], [0, 1.5, -30]) + [(1e-7, 0, 1, 1e6), (-500, 0, 1, 0.2)]
ANGLES = [(0.7, 0.2, 1.3), (-3.1, 0, 15), (2, 0, 0), (0.05, 0, 25), (1e-4, 0, 1e9), (2.5, 0, 300), (1.5, 0, 45), (3.14159, 0, 1e-9)]
TRIALS = [(3, 10, 2.5, 0.7), (0, 10, 1e-8, 3), (9, 10, 0.01, 0.02), (20, 60, 300, 2), (25, 60, 2, 300), (4, 10, 3e5, 5e5), (2, 1e9, 1.5, 1e9)]
CUTS = [(x, eta, -1, 0.5) for x in (0, 1, 2) for eta in (0.2, -30)]
FAMILIES = [
    tails("Normal", lambda x, m, s: symmetric(Phi, (x - m) / s), [0, 1, 2], LOCATED),
    tails("LogNormal", lambda x, m, s: symmetric(Phi, (log(x) - m) / s), [0, 1, 2], [(1.3, 0.2, 1.7), (1e-30, 0.5, 3)]),
    tails("Logistic", lambda x, m, s: symmetric(expit, (x - m) / s), [0, 1, 2], LOCATED),
    tails("LogLogistic", lambda x, k, s: symmetric(expit, k * log(x / s)), [0, 1, 2], SCALED),
    tails("Exponential", lambda x, r: of_hazard(r * x), [0, 1], [(1.3, 0.4), (1e-30, 2), (200, 3), (2, 0.5)]),
    tails("Weibull", lambda x, k, s: of_hazard((x / s) ** k), [0, 1, 2], SCALED),
    tails("Gumbel", lambda x, m, s: flip(of_hazard(exp((m - x) / s))), [0, 1, 2], [(1.3, 0.2, 1.7), (-5, 0.5, 1), (900, 0, 1)]),
    tails("GEV", lambda x, m, s, xi: flip(of_hazard(exp(-reduced((x - m) / s, xi)))), [0, 3], standard([-2, 2.1], [-0.4, 0, 1e-8, 0.3]) + [(1e30, 0, 1, 2)]),
    tails("GeneralizedPareto", lambda x, m, s, xi: of_hazard(reduced((x - m) / s, xi)), [2, 3], PARETO),
    tails("Gompertz", lambda *x: of_hazard(gompertz(*x)), [0, 1, 2], GOMPERTZ),
    tails("Gamma", lambda x, a, b: gamma(a, b * x), [0, 1, 2], [(1.3, 2.5, 1.7)]),
    tails("Gamma", lambda x, a, b: gamma(a, b * x), [0, 1],
          grid([1e-30, 1.4, 1.6, 500], [1e-12, 0.3, 1, 3, 4], [1]) + grid([40, 80, 99, 120, 130], [99, 101], [1]) +
          [(a + z * a ** 0.5, a, 1) for a in (1e4, 1e15) for z in (-30, -3, 4)] + [(1e12, 2.5, 1), (1e5, 1e12, 1)]),
    tails("Beta", lambda x, a, b: beta(a, b, x, 1 - x), [0, 1, 2],
          [(x, a, b) for x in (1e-20, 0.3, 0.9) for a, b in [(1e-9, 2.5), (1e-6, 1e-8), (1, 1), (2, 5), (12.5, 0.4)]] +
          [(0.25 + z * (a ** -0.5) / 4, a, 3 * a) for a in (99, 150) for z in (-0.3, 6)] +
          [(0.25 + z * 2e-7, 1e12, 3e12) for z in (-3.5, 30)] + [(1e-15, 2, 1e15), (9e-15, 0.5, 1e15), (1.2e-12, 1010, 1e15), (1 - 1e-12, 5, 7)]),
    tails("StudentsT", lambda x, m, s, nu: student((x - m) / s, nu), [0, 1, 2, 3], [(1.3, 0.2, 1.7, 4.5)]),
    tails("StudentsT", lambda x, m, s, nu: student((x - m) / s, nu), [0, 3],
          standard([0.3, -2.5, 30], [1e-6, 1, 7, 900, 1100, 1e12]) + [(0, 0, 1, 3), (1e-9, 0, 1, 3), (1e60, 0, 1, 3), (1e7, 0, 1, 1e12)]),
    (["StudentsTQuantile"], student_quantile, [0, 3],
     standard([1e-20, 0.3, 0.975], [0.5, 4, 60, 1e9]) + [(0.5 + 1e-12, 0, 1, 3), (1e-80, 0, 1, 25), (0.4, 0, 1, 0.01)]),
    tails("InverseGaussian", inverse_gaussian, [0, 1, 2], WALD),
    tails("SkewNormal", lambda x, m, s, a: (skew_cdf(x, a), skew_cdf(-x, -a)), [0, 3], SKEW),
    tails("VonMises", lambda x, m, k: von_mises(x - m, k), [0, 2], ANGLES),
    tails("Bernoulli", lambda x, p: (1 - p, p), [1], [(0, 0.3), (0.5, 1e-20)]),
    tails("BernoulliLogit", lambda x, t: symmetric(expit, -t), [1], [(0, 0.3), (0, 800)]),
    tails("Binomial", lambda x, n, p: flip(beta(x + 1, n - x, p, 1 - p)), [2],
          grid([0, 3, 9], [10], [1e-20, 0.3, 1 - 1e-12]) + [(2, 1e15, 1e-15), (2500, 1e4, 0.251), (25e10, 1e12, 0.250002)]),
    tails("BinomialLogit", lambda x, n, t: flip(beta(x + 1, n - x, expit(t), expit(-t))), [2], grid([0, 5], [10], [-800, -30, 0.4, 40])),
    tails("Poisson", lambda x, m: flip(gamma(x + 1, m)), [1], grid([0, 2, 7, 255], [1e-30, 2.5, 250]) + [(1e12, 1e12 + 3e6)]),
    tails("PoissonLog", lambda x, t: flip(gamma(x + 1, exp(t))), [1], grid([0, 7], [-800, -30, 0.9, 9])),
    tails("NegativeBinomial", lambda x, m, r: flip(beta(x + 1, r, m / (m + r), r / (m + r))), [1, 2],
          grid([0, 3, 700], [2, 650], [1e-8, 0.7, 300]) + [(1, 1e-20, 2), (3, 2, 1e4), (1e12, 1e12, 0.5)]),
    tails("NegativeBinomial", lambda x, m, r: flip(beta(x + 1, r, m / (m + r), r / (m + r))), [1, 2],
          grid([0, 3, 200], [2, 190], [1e5, 1e15]) + [(0, 1e-9, 1e8), (1, 1e-9, 1e8), (1, 2, 1e8), (2000, 2010, 1e9)]),
    tails("BetaBinomial", beta_binomial_tails, [2, 3], TRIALS),
    tails("Categorical", lambda x, p, q: split(x, [p, q, 1 - p - q]), [1, 2], [(0, 0.2, 0.5), (1, 0.2, 0.5), (0, 1e-20, 0.5)]),
    tails("CategoricalLogit", lambda x, *t: split(x, list(map(exp, t))), [1, 2, 3], [(0, 0.3, -1, 2), (1, 40, 39, -1)]),
    tails("OrderedLogit", lambda x, eta, *c: symmetric(expit, c[int(x)] - eta), [1, 2, 3], CUTS[:3]),
    tails("OrderedProbit", lambda x, eta, *c: symmetric(Phi, c[int(x)] - eta), [1, 2, 3], CUTS[:3]),
    (["OrderedLogit"], ordered(expit), [1, 2, 3], CUTS + [(1, 0, -40, 45)]),
    (["OrderedProbit"], ordered(Phi), [1, 2, 3], CUTS + [(1, 0, -9, 10), (1, 50, 0, 0.1)]),
    density("Logistic", lambda x, m, s: log(expit((x - m) / s) * expit((m - x) / s) / s), [0, 1, 2], LOCATED),
    density("LogLogistic", lambda x, k, s: log(k / s * (x / s) ** (k - 1) / (1 + (x / s) ** k) ** 2), [0, 1, 2], SCALED),
    density("GeneralizedPareto", lambda x, m, s, xi: -log(s) - (1 + xi) * reduced((x - m) / s, xi), [0, 2, 3], PARETO[:7] + PARETO[8:]),
    density("Gompertz", lambda x, a, r: log(r) + a * x - gompertz(x, a, r), [0, 1, 2], GOMPERTZ),
    density("InverseGaussian", lambda x, m, l: log(l / (2 * pi * x ** 3)) / 2 - l * (x - m) ** 2 / (2 * m * m * x), [0, 1, 2], WALD),
    density("SkewNormal", lambda x, m, s, a: log(2 / s * npdf((x - m) / s) * Phi(a * (x - m) / s)), [0, 1, 2, 3], [(1.3, 0.2, 1.7, -2), (-6, 0, 1, 3)]),
    density("VonMises", lambda x, m, k: k * cos(x - m) - log(2 * pi * besseli(0, k)), [0, 2], ANGLES + [(20, -3, 2)]),
    density("BetaBinomial", beta_binomial, [2, 3], TRIALS[:1] + TRIALS[2:] + [(10, 10, 2, 3), (3, 5, 2, 3), (3e11, 1e12, 2, 3), (3e11, 1e12, 3e10, 7e10)]),
    (["VonMisesFisher"], fisher, [0, 2], [(0.7, 0.2, 1e-3), (0.7, 0.2, 3), (3, 0.1, 60), (1e-4, 0, 1e8)]),
    (["Wishart"], wishart, [0, 1, 4, 5, 6], [(2, 0.6, 0.5, 1.5, -0.4, 0.3, 4.5)]),
    (["Wishart"], wishart, [4, 6], [(2, 0.6, 0.5, 1.5, -0.4, 0.3, 1.001), (1.5e9, -4.0001e8, 3e8, 1.5, -0.4, 0.3, 1e9)]),
]
if __name__ == "__main__":
    write("tails.json", FAMILIES)
