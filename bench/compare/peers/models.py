"""The benchmark's models in PyTorch. Usage: models.py MODEL ROWS COLUMNS FOLDER"""
import math
import statistics
import sys
import time

import numpy
import torch
from torch.nn.functional import softplus

torch.set_num_threads(1)
torch.set_default_dtype(torch.float64)

name, rows, columns, folder = sys.argv[1], int(sys.argv[2]), int(sys.argv[3]), sys.argv[4]
data = torch.from_numpy(numpy.fromfile(folder + "/data").reshape(rows, columns))
point = torch.from_numpy(numpy.fromfile(folder + "/point"))


def positive(x):
    return softplus(x, threshold=40)


def factor_map(n):
    """Returns the map from reals to the Cholesky factor of a covariance matrix."""
    i, j = torch.tril_indices(n, n, -1)
    norms = torch.arange(1, n + 1).sqrt()[:, None]

    def factor(x):
        lower = x.new_zeros(x.shape[:-1] + (n, n))
        lower[..., i, j] = x[..., n:]
        return (lower + torch.diag_embed(positive(x[..., :n]))) / norms

    return factor


def gumbel():
    y = data[:, 0].contiguous()

    def loglik(x):
        beta = positive(x[1])
        z = (x[0] - y) / beta
        return z.sum() - z.exp().sum() - rows * beta.log()

    return loglik


def student():
    n, factor, y, eye = columns, factor_map(columns), data.T.contiguous(), torch.eye(columns)

    def loglik(x):
        lower, df = factor(x[n:-1]), positive(x[-1])
        z = torch.linalg.solve_triangular(lower, eye, upper=False) @ (y - x[:n, None])
        constant = ((df + n) / 2).lgamma() - (df / 2).lgamma() - n / 2 * (df * math.pi).log() - lower.diagonal().log().sum()
        return rows * constant - (df + n) / 2 * ((z * z).sum(0) / df).log1p().sum()

    return loglik


def logistic():
    design, y = data[:, :-1].contiguous(), data[:, -1].contiguous()

    def loglik(x):
        eta = design @ x
        return y @ eta - positive(eta).sum()

    return loglik


def negbin():
    design, y = data[:, :-1].contiguous(), data[:, -1].contiguous()
    constant = (y + 1).lgamma().sum()

    def loglik(x):
        eta, size = design @ x[:-1], positive(x[-1])
        shape = y + size
        return shape.lgamma().sum() + rows * (size * size.log() - size.lgamma()) - constant + y @ eta - shape @ (size + eta.exp()).log()

    return loglik


def beta():
    design, log_y, log_rest = data[:, :-1].contiguous(), data[:, -1].log(), (-data[:, -1]).log1p()

    def loglik(x):
        precision = positive(x[-1])
        a = precision * (design @ x[:-1]).sigmoid()
        b = precision - a
        return rows * precision.lgamma() - a.lgamma().sum() - b.lgamma().sum() + (a - 1) @ log_y + (b - 1) @ log_rest

    return loglik


def probit():
    signed = data[:, :-1] * (2 * data[:, -1:] - 1)
    return lambda x: torch.special.log_ndtr(signed @ x).sum()


def mixture():
    n, k, factor, y, eye = columns, 3, factor_map(columns), data.T.contiguous(), torch.eye(columns)
    left, zero = torch.arange(k - 1, 0, -1), torch.zeros(1)

    def loglik(x):
        stay = -positive(x[:k - 1]) / left
        log_weights = torch.cat([(-stay.expm1()).log(), zero]) + torch.cat([zero, stay.cumsum(0)])
        mu, lower = x[k - 1:k - 1 + k * n].reshape(k, n, 1), factor(x[k - 1 + k * n:].reshape(k, -1))
        z = torch.linalg.solve_triangular(lower, eye, upper=False) @ (y - mu)
        constant = log_weights - lower.diagonal(0, 1, 2).log().sum(1) - n / 2 * math.log(2 * math.pi)
        return (constant[:, None] - (z * z).sum(1) / 2).logsumexp(0).sum()

    return loglik


def garch():
    y = data[:, 0].contiguous()
    first = y.var(unbiased=False).reshape(1)

    def loglik(x):
        omega, (alpha, beta) = positive(x[1]), x[2:].sigmoid()
        square = (y - x[0]) ** 2
        h, shift = torch.cat([first, omega + alpha * square[:-1]]), 1
        while shift < rows:  # a linear recursion by doubling, far faster than a loop over time
            h = torch.cat([h[:shift], h[shift:] + beta * h[:-shift]])
            beta, shift = beta * beta, 2 * shift
        return -((h.log() + square / h).sum() + rows * math.log(2 * math.pi)) / 2

    return loglik


loglik = {f.__name__: f for f in (gumbel, student, logistic, negbin, beta, probit, mixture, garch)}[name]()


def gradient():
    x = point.detach().requires_grad_()
    value = loglik(x)
    return value, torch.autograd.grad(value, x)[0]


def hessian(vectorize):
    return torch.autograd.functional.hessian(loglik, point, vectorize=vectorize)


def seconds(f):
    """The median time of a call, over seven batches of at least 50 ms, or three if they are slow."""
    start = time.perf_counter()
    f()
    once = time.perf_counter() - start
    calls, times = math.ceil(0.05 / once), []
    for _ in range(3 if once > 0.5 else 7):
        start = time.perf_counter()
        for _ in range(calls):
            f()
        times.append((time.perf_counter() - start) / calls)
    return statistics.median(times)


value, slope = gradient()
print("value", value.item())
print("gradient", *slope.tolist())
print("hessian", *hessian(False).flatten().tolist())
print("gradient-time", seconds(gradient))
print("hessian-time", min(seconds(lambda: hessian(False)), seconds(lambda: hessian(True))))
