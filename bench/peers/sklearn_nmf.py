"""Times scikit-learn's NMF once for each set of parameters in the request."""

import json
import sys
import time
import warnings
from typing import Any

import sklearn
from exchange import read_matrix
from sklearn.decomposition import NMF
from threadpoolctl import threadpool_info


def fit(matrices: dict[str, Any], params: dict[str, Any], out: str | None) -> dict[str, float]:
    start = {name: matrices[name].copy() for name in ("W", "H") if name in matrices}
    model = NMF(random_state=1, **params)
    began = time.perf_counter()
    weights = model.fit_transform(matrices["X"], **start)
    seconds = time.perf_counter() - began
    if out:
        weights.astype(float).tofile(out + ".W")
        model.components_.T.astype(float).tofile(out + ".F")
    return {"seconds": seconds, "error": float(model.reconstruction_err_), "iterations": model.n_iter_}


def main() -> None:
    warnings.simplefilter("ignore")
    request = json.loads(sys.argv[1])
    matrices = {name: read_matrix(file) for name, file in request["files"].items()}
    fits = [fit(matrices, params, request.get("out")) for params in request["fits"]]
    blas = next(pool.get("architecture") for pool in threadpool_info() if pool["user_api"] == "blas")
    print(json.dumps({"fits": fits, "version": f"scikit-learn {sklearn.__version__}, OpenBLAS {blas}"}))


if __name__ == "__main__":
    main()
