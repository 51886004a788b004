"""The benchmark's Gaussian process in PyTorch. Usage: process.py ROWS FOLDER"""
import math
import sys
import timeit

import numpy
import torch
from torch.nn.functional import softplus

torch.set_num_threads(1)
torch.set_default_dtype(torch.float64)

rows, folder = int(sys.argv[1]), sys.argv[2]
x, y = torch.from_numpy(numpy.fromfile(folder + "/data").reshape(rows, 2)).T.contiguous()
point = torch.from_numpy(numpy.fromfile(folder + "/point"))
distance, eye = (x[:, None] - x).abs(), torch.eye(rows)


def loglik(reals):
    sd, reach, noise = softplus(reals[1:], threshold=40)
    lower = torch.linalg.cholesky(sd**2 * (distance / -reach).exp() + noise**2 * eye)
    z = torch.linalg.solve_triangular(lower, (y - reals[0])[:, None], upper=False)
    return -(z * z).sum() / 2 - lower.diagonal().log().sum() - rows / 2 * math.log(2 * math.pi)


def gradient():
    reals = point.detach().requires_grad_()
    value = loglik(reals)
    return value, torch.autograd.grad(value, reals)[0]


def hessian(vectorize):
    return torch.autograd.functional.hessian(loglik, point, vectorize=vectorize)


def times(f):
    return sorted(timeit.repeat(f, number=1, repeat=3))


value, slope = gradient()
print("value", value.item())
print("gradient", *slope.tolist())
print("hessian", *hessian(False).flatten().tolist())
print("gradient-time", *times(gradient))
print("hessian-time", *min(times(lambda: hessian(False)), times(lambda: hessian(True))))
