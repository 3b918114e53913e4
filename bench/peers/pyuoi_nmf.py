"""Times one fit of PyUoI's UoI_NMF."""

import importlib.util
import json
import sys
import time
import warnings
from typing import Any

import sklearn
from exchange import read_matrix


def import_uoi_nmf() -> Any:
    """Skips the package's __init__, whose linear models no longer import with today's scikit-learn."""
    spec = importlib.util.find_spec("pyuoi")
    assert spec is not None
    sys.modules["pyuoi"] = importlib.util.module_from_spec(spec)
    return importlib.import_module("pyuoi.decomposition").UoI_NMF


def main() -> None:
    warnings.simplefilter("ignore")
    request = json.loads(sys.argv[1])
    data = read_matrix(request["files"]["X"])
    model = import_uoi_nmf()(random_state=1, **request["params"])
    began = time.process_time()
    model.fit_transform(data)
    reply = {
        "cpuSeconds": time.process_time() - began,
        "error": float(model.reconstruction_err_),
        "components": len(model.components_),
        "version": f"scikit-learn {sklearn.__version__}",
    }
    print(json.dumps(reply))


if __name__ == "__main__":
    main()
