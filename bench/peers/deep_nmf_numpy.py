"""Times epochs of deep NMF with a global loss in plain NumPy, forming the residual as the original does."""

import json
import sys
import time
from functools import reduce
from itertools import pairwise
from typing import Any

import numpy as np
from exchange import read_matrix


def gradients(x: Any, factors: list[Any]) -> list[Any]:
    heads = [reduce(np.matmul, factors[: i + 1]) for i in range(len(factors))]
    back = 2 * (heads[-1] - x)
    found = []
    for head, factor in zip(heads[-2::-1], factors[:0:-1], strict=True):
        found.append(head.T @ back)
        back = back @ factor.T
    return [back, *reversed(found)]


def main() -> None:
    request = json.loads(sys.argv[1])
    x = read_matrix(request["files"]["X"])
    random = np.random.default_rng(1)
    sizes = [x.shape[0], *request["ranks"], x.shape[1]]
    factors = [random.random(shape, dtype=x.dtype) for shape in pairwise(sizes)]
    means, squares = ([np.zeros_like(factor) for factor in factors] for _ in range(2))
    began = time.perf_counter()
    for epoch in range(1, request["epochs"] + 1):
        for factor, gradient, mean, square in zip(factors, gradients(x, factors), means, squares, strict=True):
            gradient *= factor > 0
            mean += 0.1 * (gradient - mean)
            square += 0.001 * (gradient**2 - square)
            factor -= 0.01 / (1 - 0.9**epoch) * mean / (np.sqrt(square / (1 - 0.999**epoch)) + 1e-8)
            np.maximum(factor, 0, out=factor)
    print(json.dumps(1000 * (time.perf_counter() - began) / request["epochs"]))


if __name__ == "__main__":
    main()
