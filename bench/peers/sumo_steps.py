"""Times the steps of python-sumo through its own command. Imports are not timed; its files and figures are."""

import json
import sys
import time
import warnings
from importlib.metadata import version
from pathlib import Path
from typing import Any

import lightgbm
import numpy as np
import shap
from exchange import read_matrix


def restore_old_interfaces() -> None:
    """The package calls NumPy, LightGBM and shap in ways that they have since dropped."""
    vars(np).update(object=object, float=float, int=int, str=str, NaN=np.nan)
    cv, shap_values = lightgbm.cv, shap.TreeExplainer.shap_values

    def old_cv(*args: Any, early_stopping_rounds: int, **options: Any) -> dict[str, Any]:
        options.pop("verbose_eval", None)
        results = cv(*args, callbacks=[lightgbm.early_stopping(early_stopping_rounds, verbose=False)], **options)
        return {name.removeprefix("valid "): values for name, values in results.items()}

    def old_shap_values(*args: Any, **options: Any) -> list[Any]:
        return list(np.moveaxis(shap_values(*args, **options), -1, 0))

    lightgbm.cv, shap.TreeExplainer.shap_values = old_cv, old_shap_values


def timed(*words: object) -> float:
    from sumo.run import main as sumo  # only now, so that it binds the restored interfaces

    sys.argv = ["sumo", *map(str, words)]
    began = time.perf_counter()
    sumo()
    return time.perf_counter() - began


def write_layer(file: dict[str, Any]) -> str:
    path, values = Path(file["path"] + ".tsv"), read_matrix(file)
    header = "\t".join(f"s{i:04}" for i in range(values.shape[1]))
    rows = (f"{path.stem}{f}\t" + "\t".join(map(str, row)) for f, row in enumerate(values))
    path.write_text("\n".join([header, *rows]) + "\n")
    return str(path)


def starting_signs(network: Path, k: int) -> list[float]:
    """LAPACK's sign of each singular vector's largest entry. The package starts from those, and the result depends on them."""
    with np.load(network, allow_pickle=True) as file:
        average = np.mean([file[name] for name in file if name.isdigit()], axis=0)
    return [float(np.sign(u[np.abs(u).argmax()])) for u in np.linalg.svd(average)[0].T[:k]]


def cluster(layers: str, folder: Path, k: int, n: int) -> dict[str, Any]:
    prepare = timed("prepare", "-plot", folder / "plot.png", layers, folder / "network.npz")
    run = timed("run", "-n", n, "-seed", 1, folder / "network.npz", k, folder / "results")
    rows = (folder / "results" / f"k{k}" / "clusters.tsv").read_text().splitlines()[1:]
    labels = [float(row.split("\t")[1]) for row in rows]
    return {"prepare": prepare, "run": run, "labels": labels, "signs": starting_signs(folder / "network.npz", k)}


def interpret(layers: str, folder: Path, labels: list[int]) -> dict[str, Any]:
    clusters = np.array([[f"s{i:04}", label] for i, label in enumerate(labels)], dtype=object)
    np.savez(folder / "results.npz", clusters=clusters)
    seconds = timed("interpret", "-hits", 3, folder / "results.npz", layers, folder / "features")
    rows = (folder / "features.hits.tsv").read_text().splitlines()
    return {"interpret": seconds, "hits": [row.split("\t")[0] for row in rows if "\t" in row]}


def main() -> None:
    warnings.simplefilter("ignore")
    restore_old_interfaces()
    request = json.loads(sys.argv[1])
    paths = [write_layer(file) for file in request.pop("files").values()]
    step: Any = interpret if "labels" in request else cluster
    reply = step(",".join(paths), Path(paths[0]).parent, **request)
    print("\n" + json.dumps({**reply, "version": f"python-sumo {version('python-sumo')}"}))


if __name__ == "__main__":
    main()
