"""Times the steps of opNMF as its paper states them, in plain NumPy. The original is no installable package."""

import json
import sys
import time
from collections.abc import Callable
from typing import Any

import numpy as np
from exchange import read_matrix


def product_with(x: Any, method: str, rank: int) -> Callable[[Any], Any]:
    """The function W -> X X' W of that update method."""
    if method == "original":
        outer = x @ x.T
        return lambda w: outer @ w
    # The cost of a step depends only on the shape of the compressed matrix.
    thin = x if method == "mem" else np.ascontiguousarray(x[:, :rank])
    return lambda w: thin @ (thin.T @ w)


def milliseconds_a_step(product: Callable[[Any], Any], w: Any, steps: int) -> float:
    began = time.perf_counter()
    for _ in range(steps):
        numerator = product(w)
        v = np.maximum(w * numerator / (w @ (w.T @ numerator) + 2.0**-23), 1e-16)
        v /= np.linalg.norm(v, 2)
        np.linalg.norm(v - w) / np.linalg.norm(w)
        w = v
    return 1000 * (time.perf_counter() - began) / steps


def main() -> None:
    request = json.loads(sys.argv[1])
    x, w = (read_matrix(request["files"][name]) for name in ("X", "W"))
    product = product_with(x, request["method"], request["rank"])
    print(json.dumps(milliseconds_a_step(product, w, request["steps"])))


if __name__ == "__main__":
    main()
