"""Writes arrays.json: sums of exponentials and matrix exponentials at hard points, from mpmath.

For each case, derivatives[k] is the k-th derivative of every entry of f(x + t * along) at t = 0.
"""
import json
import math
import pathlib

import mpmath as mp

mp.mp.dps = 750  # for third differences of terms that differ by 1e-300


def log_sum(x):
    return mp.log(mp.fsum(map(mp.exp, x)))


def mat_exp(x):
    n = math.isqrt(len(x))
    return sum(mp.expm(mp.matrix([x[i * n:(i + 1) * n] for i in range(n)])).tolist(), [])


FUNCTIONS = {
    "LogDiffExp": lambda x: [mp.log(mp.exp(a) - mp.exp(b)) for a, b in zip(x[::2], x[1::2])],
    "SegmentLogSumExp": lambda x: [log_sum(x[g::3]) for g in range(3)],
    "LogCumSumExp": lambda x: [log_sum(x[:i + 1]) for i in range(len(x))],
    "MatExp": mat_exp,
}


def rates(n, off):
    """The generator of a Markov chain with the rates off(i, j)."""
    rows = [[0 if i == j else off(i, j) for j in range(n)] for i in range(n)]
    return [-sum(rows[i]) if i == j else rows[i][j] for i in range(n) for j in range(n)]


def wave(n, size=1):
    return [size * round(math.sin(i * i + 1), 3) for i in range(n)]


CASES = [
    ("LogDiffExp", "tails", [0, -1e-300, 0, -1e-10, 0, -0.69, 0, -0.7, 0, -40, 0, -600, 800, 799, -800, -800.000001, 1e-20, -1e-20]),
    ("SegmentLogSumExp", "far apart", [1000, -1000, 3, 1001, -1002, 3, 999.5, -990, 3]),
    ("SegmentLogSumExp", "one term dominates", [0, -300, 1e-20, -50, 0, -45, -60, -310, -44]),
    ("LogCumSumExp", "short", [-900, -901, 0, -50, -40, 900, 900, 899]),
    ("LogCumSumExp", "rising", [40.0 * i - 800.5 for i in range(40)]),
    ("LogCumSumExp", "falling", [0] + [-50.0 - 3 * i for i in range(39)]),
    ("LogCumSumExp", "offset", [1e8 + v for v in wave(40, 3)]),
    ("LogCumSumExp", "tied", [2.5] * 40),
    ("MatExp", "zero", [0] * 4),
    ("MatExp", "one entry", [-600.5]),
    ("MatExp", "Jordan block", [-2, 1, 0, 0, -2, 1, 0, 0, -2]),
    ("MatExp", "close eigenvalues", [1 + 1e-9, 1, 0, 1 - 1e-9]),
    ("MatExp", "series cancels", [-49, 24, -64, 31]),
    ("MatExp", "one large entry", [1, 1e12, 0, -1]),
    ("MatExp", "badly scaled", [0.5, 1e10, -1e-10, 0.25]),
    ("MatExp", "rotation", [0, -100, 100, 0]),
    ("MatExp", "growth", [300, 100, 50, 200]),
    ("MatExp", "general", wave(25, 2)),
    ("MatExp", "short time", rates(4, lambda i, j: 1e-9 * (i + 1) * (abs(i - j) == 1))),
    ("MatExp", "long time", rates(3, lambda i, j: 100.0 * (1 + i + 2 * j))),
    ("MatExp", "absorbed", rates(3, lambda i, j: 150.0 * (i + 1) * (j > i))),
    ("MatExp", "stiff", rates(3, lambda i, j: [1e9, 1e-3, 0][i] * (j == i + 1))),
    ("MatExp", "long chain", rates(21, lambda i, j: 0.01 * (j == i + 1))),
]


def reference(name, label, x):
    along = [1 + (i * i + 2 * i) % 7 / 8 + i / 64 for i in range(len(x))]
    if name == "MatExp":  # each entry moves in proportion, as a rate does
        along = [a * v for a, v in zip(along, x)] if any(x) else along
    if name == "LogDiffExp":
        along = [a * min(1, x[i // 2 * 2] - x[i // 2 * 2 + 1]) for i, a in enumerate(along)]
    h = mp.mpf(10) ** -30
    points = [FUNCTIONS[name]([mp.mpf(v) + k * h * a for v, a in zip(x, along)]) for k in (-2, -1, 0, 1, 2)]
    stencils = [(0, 0, 1, 0, 0), (0, -0.5, 0, 0.5, 0), (0, 1, -2, 1, 0), (-0.5, 1, 0, -1, 0.5)]
    derivatives = [[float(mp.chop(mp.fdot(s, e) / h ** k, 1e-290)) for e in zip(*points)] for k, s in enumerate(stencils)]
    short = [[v or 0 for v in d] for d in derivatives]
    return {"name": name, "label": label, "x": x, "along": [a or 0 for a in along], "derivatives": short}


lines = [json.dumps(reference(*case), separators=(",", ":")) for case in CASES]
pathlib.Path(__file__).with_suffix(".json").write_text("[\n" + ",\n".join(lines) + "\n]\n")
