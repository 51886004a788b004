"""Writes operations.json: values and derivatives of graph's operations, from PyTorch in float64.

For each case, x is cut into operands of the listed shapes. The gradient and the
Hessian (its lower triangle, by rows) are those of sum(cos(i) * value[i]).
"""
import json
import math
import pathlib

import torch

torch.set_default_dtype(torch.float64)
torch.manual_seed(1)

ONE = [[[]], [[1]], [[2, 1, 2]]]
TWO = [[[], []], [[1], []], [[2, 1], [3]], [[1, 2], [2, 1, 1]]]
SQUARE = [[[1, 1]], [[3, 3]], [[2, 1, 2, 2]]]
SYSTEM = [[[1, 1], [1]], [[3, 3], [3]], [[2, 2], [2, 1, 2, 2]], [[2, 2, 2], [2, 1]], [[2, 2, 2], [2]]]
PRODUCT = [[[1], [1]], [[3], [3]], [[2, 3], [3]], [[2], [2, 2, 1]], [[1, 2], [2, 3]], [[2, 1, 1, 2], [2, 2, 1]]]
ARRAY = [[[1, 1]], [[2, 3]], [[2, 1, 3]]]
GROUPED = [[[4]], [[4, 2]]]
ANY, POSITIVE, UNIT = (-2, 2), (0.2, 3), (-0.9, 0.9)


def dominant(a):
    return a + 5 * torch.eye(a.shape[-1])


def symmetric(a):
    return a.tril() + a.tril(-1).mT


def solve(a, b):
    return (a.inverse() @ b[:, None])[..., 0] if b.dim() == 1 else a.inverse() @ b


def det(a):
    n = a.shape[-1]
    if n == 1:
        return a[..., 0, 0]
    return sum((-1) ** j * a[..., 0, j] * det(torch.cat([a[..., 1:, :j], a[..., 1:, j + 1:]], -1)) for j in range(n))


def lgamma(x, shift=30):
    """Stirling's series after a shift: PyTorch's own trigamma has only ten digits."""
    z = x + shift
    series = sum(c / z ** (2 * k + 1) for k, c in enumerate([1 / 12, -1 / 360, 1 / 1260, -1 / 1680, 1 / 1188]))
    return (z - 0.5) * z.log() - z + math.log(2 * math.pi) / 2 + series - sum((x + k).log() for k in range(shift))


def digamma(x):
    x = x if x.requires_grad else x.clone().requires_grad_()
    return torch.autograd.grad(lgamma(x).sum(), x, create_graph=True)[0]


def scan(a, b, x):
    total, states = a.sum(), []
    for row in x:
        a, total = torch.tanh(b @ a + row), total + (a * row).sum().sin()
        states.append(a * total)
    return torch.stack(states)


def scan_with_outputs(a, x):
    state, rows = a, []
    for row in x:
        before, state = state, torch.tanh(state + row)
        rows.append(before.sum() * state * state + a.sum() * row.sum())
    return torch.stack(rows)


def kron(a, b):
    return torch.cat([torch.cat([a[..., i, j, None, None] * b for j in range(a.shape[-1])], -1) for i in range(a.shape[-2])], -2)


CASES = {
    "Add": (torch.add, TWO, ANY),
    "Sub": (torch.sub, TWO, ANY),
    "Mul": (torch.mul, TWO, ANY),
    "Div": (torch.div, TWO, POSITIVE),
    "Pow": (torch.pow, TWO, POSITIVE),
    "Pow of numbers": (lambda x: x ** 3 + 2 ** x + x ** 2 + x ** 1 + x ** 0, ONE, ANY),
    "numbers": (lambda x: (2 - x) / 3 + 1.5 / (x + 4), ONE, ANY),
    "LogAddExp": (torch.logaddexp, TWO, ANY),
    "XLogY": (lambda x, y: x * y.log(), TWO, POSITIVE),
    "Atan2": (torch.atan2, TWO, ANY),
    "Maximum": (torch.maximum, TWO, ANY),
    "Minimum": (torch.minimum, TWO, ANY),
    "Less": (lambda a, b: (a < b) * a, TWO, ANY),
    "LessEqual": (lambda a, b: (a <= b) * a + (a <= a) * b, TWO, ANY),
    "Greater": (lambda a, b: (a > b) * a + (a > a) * b, TWO, ANY),
    "GreaterEqual": (lambda a, b: (a >= b) * a + (a >= a) * b, TWO, ANY),
    "Equal": (lambda a, b: (a == b) * a + (a == a) * b, TWO, ANY),
    "NotEqual": (lambda a, b: (a != b) * a + (a != a) * b, TWO, ANY),
    "Where": (lambda a, b: torch.where(a > 0, a * b, b.exp()), TWO, ANY),
    "Neg": (torch.neg, ONE, ANY),
    "Abs": (torch.abs, ONE, ANY),
    "Square": (torch.square, ONE, ANY),
    "Sqrt": (torch.sqrt, ONE, POSITIVE),
    "Exp": (torch.exp, ONE, ANY),
    "Expm1": (torch.expm1, ONE, ANY),
    "Log": (torch.log, ONE, POSITIVE),
    "Log1p": (torch.log1p, ONE, UNIT),
    "Log1pExp": (lambda x: x.exp().log1p(), ONE, ANY),
    "Tanh": (torch.tanh, ONE, ANY),
    "Sin": (torch.sin, ONE, ANY),
    "Cos": (torch.cos, ONE, ANY),
    "Tan": (torch.tan, ONE, UNIT),
    "Atan": (torch.atan, ONE, ANY),
    "Erf": (torch.erf, ONE, ANY),
    "Erfc": (torch.erfc, ONE, ANY),
    "ErfInv": (torch.erfinv, ONE, UNIT),
    "Lgamma": (lgamma, ONE, POSITIVE),
    "Digamma": (digamma, ONE, POSITIVE),
    "LogNormalCDF": (lambda x: (torch.erfc(-x / math.sqrt(2)) / 2).log(), ONE, ANY),
    "Sum": (torch.sum, ONE, ANY),
    "Sum along": (lambda x: x.sum((0, -1)) + x.sum(0), ARRAY, ANY),
    "Mean": (lambda x: x.mean() * x.mean(-1), ARRAY, ANY),
    "Max": (lambda x: x.max() * x.amax(0), ARRAY, ANY),
    "Min": (lambda x: x.min() * x.amin(-1), ARRAY, ANY),
    "LogSumExp": (lambda x: x.flatten().logsumexp(0) * x.logsumexp(-1), ARRAY, ANY),
    "CumSum": (lambda x: x.cumsum(0) * x.cumsum(-1), ARRAY, ANY),
    "Flip": (lambda x: x.flip(-1) * x.flip(0), ARRAY, ANY),
    "Reshape": (lambda x: x.reshape(-1, 1) * x.reshape(1, -1)[:, :1], ONE, ANY),
    "BroadcastTo": (lambda x: x.expand(2, 2, 2, 2), ONE, ANY),
    "Index": (lambda x: x[0].sum() * x[..., -1], ARRAY, ANY),
    "Slice": (lambda x: x[..., 1:3] * x[..., 0:2] * x[..., 0:1], ARRAY[1:], ANY),
    "Gather": (lambda x: x[..., [2, 0, 2]], ARRAY[1:], ANY),
    "Gather by node": (lambda x: x[torch.tensor([[1, 0], [1, 1]])], ARRAY[1:], ANY),
    "Concat": (lambda a, b: torch.cat([a, b, a], -1), [[[1], [1]], [[2, 1], [2, 3]]], ANY),
    "Stack": (lambda a, b: torch.stack(torch.broadcast_tensors(a, b), -1), TWO, ANY),
    "Transpose": (lambda a: a.mT, ARRAY, ANY),
    "Diagonal": (lambda a: a.diagonal(0, -2, -1), SQUARE, ANY),
    "Diag": (torch.diag_embed, ONE[1:], ANY),
    "MatMul": (torch.matmul, PRODUCT, ANY),
    "Cholesky": (lambda a: torch.linalg.cholesky(symmetric(dominant(a))), SQUARE, UNIT),
    "MatInverse": (torch.inverse, SQUARE, ANY),
    "Det": (det, SQUARE, ANY),
    "LogDet": (lambda a: det(dominant(a)).log(), SQUARE, ANY),
    "Solve": (solve, SYSTEM, ANY),
    "SolveLower": (lambda a, b: solve(dominant(a).tril(), b), SYSTEM, ANY),
    "SolveUpper": (lambda a, b: solve(dominant(a).triu(), b), SYSTEM, ANY),
    "Scan": (scan, [[[1], [1, 1], [1, 1]], [[2], [2, 2], [3, 2]]], UNIT),
    "Scan with outputs": (scan_with_outputs, [[[1], [1, 1]], [[2], [3, 2]]], UNIT),
    "Eye": (lambda a: a * torch.eye(a.shape[-1]), SQUARE, ANY),
    "Kron": (kron, [[[1, 1], [1, 1]], [[2, 3], [2, 1]], [[2, 1, 2], [1, 1, 2, 2]]], ANY),
    "MatExp": (torch.linalg.matrix_exp, SQUARE, ANY),
    "LogDiffExp": (lambda a, b: ((a + 2).exp() - b.exp()).log(), TWO, UNIT),
    "LogCumSumExp": (lambda x: x.exp().cumsum(0).log() * x.exp().cumsum(-1).log(), ARRAY, ANY),
    "SegmentSum": (lambda x: torch.stack([x[1], 0 * x[0], x[0] + x[2] + x[3], 0 * x[0]]) ** 2, GROUPED, ANY),
    "SegmentLogSumExp": (lambda x: torch.stack([x[1], x[[0, 2, 3]].logsumexp(0)]), GROUPED, ANY),
}


def reference(name, f, shapes, low, high):
    sizes = [math.prod(s) for s in shapes]
    x = (low + (high - low) * torch.rand(sum(sizes))).round(decimals=3)

    def value(x):
        return f(*(part.reshape(s) for part, s in zip(x.split(sizes), shapes)))

    def total(x):
        y = value(x).flatten()
        return (y * torch.arange(len(y)).cos()).sum()

    hessian = torch.autograd.functional.hessian(total, x)
    return {
        "name": name, "shapes": shapes, "x": x.tolist(),
        "shape": list(value(x).shape), "value": value(x).flatten().tolist(),
        "gradient": torch.autograd.functional.jacobian(total, x).tolist(),
        "hessian": hessian[tuple(torch.tril_indices(len(x), len(x)))].tolist(),
    }


lines = [
    json.dumps(reference(name, f, shapes, *domain), separators=(",", ":"))
    for name, (f, cases, domain) in CASES.items() for shapes in cases
]
pathlib.Path(__file__).with_suffix(".json").write_text("[\n" + ",\n".join(lines) + "\n]\n")
