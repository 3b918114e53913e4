"""Times Karate Club's MNMF or DANMF on one graph, once for each seed."""

import importlib
import importlib.util
import json
import sys
import time
import warnings
from importlib.metadata import version
from typing import Any

import networkx as nx
from exchange import read_matrix


def load_model(name: str) -> Any:
    """Skips the packages' own start-up code, which imports the dependencies of all their other models."""
    for package in (
        "karateclub",
        "karateclub.community_detection",
        "karateclub.community_detection.overlapping",
    ):
        spec = importlib.util.find_spec(package)
        assert spec is not None
        sys.modules[package] = importlib.util.module_from_spec(spec)
    return getattr(importlib.import_module(f"{package}.{name.lower()}"), name)


def fit(model: Any, graph: Any) -> dict[str, float]:
    own = graph.copy()  # fitting adds self-loops
    began = time.perf_counter()
    model.fit(own)
    labels = model.get_memberships()
    seconds = time.perf_counter() - began
    groups = [{node for node in labels if labels[node] == label} for label in set(labels.values())]
    return {"seconds": seconds, "modularity": nx.community.modularity(graph, groups)}


def main() -> None:
    warnings.simplefilter("ignore")
    request = json.loads(sys.argv[1])
    graph = nx.from_scipy_sparse_array(read_matrix(request["files"]["A"]))
    model = load_model(request["model"])
    fits = [fit(model(seed=seed, **request["params"]), graph) for seed in request["seeds"]]
    print(json.dumps({"fits": fits, "version": f"karateclub {version('karateclub')}"}))


if __name__ == "__main__":
    main()
