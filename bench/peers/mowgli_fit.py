"""Times the training of the package mowgli on the given views of cells by features."""

import json
import sys
import time
import warnings
from importlib.metadata import version

import anndata
import mudata
import torch
from exchange import read_matrix
from mowgli.models import MowgliModel


def main() -> None:
    warnings.simplefilter("ignore")
    request = json.loads(sys.argv[1])
    torch.set_num_threads(1)
    torch.manual_seed(1)
    views = {name: anndata.AnnData(read_matrix(file), dtype="float64") for name, file in request["files"].items()}
    for name, view in views.items():
        view.var_names = [f"{name}{j}" for j in range(view.n_vars)]
        view.var["highly_variable"] = True
    cells = mudata.MuData(views)
    model = MowgliModel(latent_dim=request["latent_dim"])
    began = time.perf_counter()
    model.train(cells, max_iter=request["max_iter"])
    seconds = time.perf_counter() - began
    print(json.dumps({"seconds": seconds, "loss": float(model.losses[-1]), "version": f"mowgli {version('mowgli')}"}))


if __name__ == "__main__":
    main()
