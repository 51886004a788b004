"""Helpers for the scripts that write references for package partials, with mpmath."""
import functools, itertools, json, math
from mpmath import mp, mpf, fsum, erfc, sqrt, log
from mpmath.calculus.quadrature import GaussLegendre

mp.dps = 160
STEP = mpf(2) ** -100
grid = lambda *axes: list(itertools.product(*axes))
Phi = lambda z: erfc(-z / sqrt(2)) / 2
logs = lambda p, q: (log(p), mp.log1p(-p)) if p < 0.6 else (mp.log1p(-q), log(q))  # of p and q = 1 - p
RULE = GaussLegendre(mp).calc_nodes(4, mp.prec)  # 24 points


def integral(f, points):
    return fsum((b - a) / 2 * w * f((a + b) / 2 + (b - a) / 2 * u) for a, b in zip(points, points[1:]) for u, w in RULE)


def panels(low, high, centres, finest):
    """Points from low to high that crowd geometrically around the centres."""
    steps = [finest * 2 ** k for k in range(int(log((high - low) / finest, 2)) + 2)]
    return sorted({low, high} | {p for c in centres for s in steps for p in (c - s, c + s) if low < p < high})


def by_gradient(value, gradient):
    """A function near a float64 point, from its value there, which may be slow, and its gradient."""
    @functools.cache
    def base(at):
        with mp.workdps(45):
            return value(*at)

    def f(*x):
        at = tuple(mpf(float(v)) if abs(v) > 1e-26 else mpf(0) for v in x)
        along = lambda u: fsum(g * (v - a) for g, v, a in zip(gradient(*(a + u * (v - a) for v, a in zip(x, at))), x, at))
        r = sqrt(mpf(3) / 20)
        return base(at) + (5 * along(0.5 - r) + 8 * along(mpf(0.5)) + 5 * along(0.5 + r)) / 18
    return f


def derivatives(f, at, free):
    """For each result of f: the value, then the derivatives of orders 1 to 3 in lexical order, by forward differences."""
    h = {i: STEP * (abs(at[i]) or 1) for i in free}
    moved = functools.cache(lambda wrt: f(*(mpf(v) + wrt.count(i) * h.get(i, 0) for i, v in enumerate(at))))
    rows = []
    for order in range(4):
        for wrt in itertools.combinations_with_replacement(free, order):
            subsets = [s for n in range(order + 1) for s in itertools.combinations(wrt, n)]
            sums = [fsum((-1) ** (order - len(s)) * moved(s)[k] for s in subsets) for k in range(len(moved(())))]
            # Below this, a difference is what rounding leaves of 0.
            rows.append([d / mp.fprod(h[i] for i in wrt) if abs(d) > abs(y) * mpf(10) ** -135 else 0 for d, y in zip(sums, moved(()))])
    return list(zip(*rows))


def write(path, families):
    """families lists (names, f, free, cases); f returns a number for each name."""
    lines = []
    for names, f, free, cases in families:
        for at in cases:
            for name, want in zip(names, derivatives(f, at, free)):
                want = [float(want[0])] + [float("%.12e" % float(v)) for v in want[1:]]
                assert all(map(math.isfinite, want)), (name, at)
                lines.append(json.dumps({"Name": name, "Args": at, "Free": list(free), "Want": want}, separators=(",", ":")))
    with open(path, "w") as out:
        out.write("[\n" + ",\n".join(lines) + "\n]\n")
