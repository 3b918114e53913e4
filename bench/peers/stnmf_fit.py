"""Times the package stnmf: its start, its iterations, and the geometry of the subunits."""

import json
import sys
import time
import warnings
from importlib.metadata import version

from exchange import read_matrix
from stnmf import STNMF


def main() -> None:
    warnings.simplefilter("ignore")
    request = json.loads(sys.argv[1])
    ensemble = read_matrix(request["files"]["X"]).reshape(request["shape"])
    began = time.perf_counter()
    fit = STNMF(ensemble, disp=False, **request["params"])
    measures = {"subunits": len(fit.diameters), "coverage": float(fit.coverage), "res": float(fit.res)}
    seconds = time.perf_counter() - began
    print(json.dumps({"seconds": seconds, "version": f"stnmf {version('stnmf')}", **measures}))


if __name__ == "__main__":
    main()
