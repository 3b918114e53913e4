"""Datasets and runs."""

import json
import os
import warnings
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Self
from urllib.parse import quote

from tqdm.auto import tqdm

from .arrays import Containers, from_npz, from_table, is_frame, is_numeric, to_npz, to_table
from .errors import NotFound, RunCancelled, RunFailed, RunWarning
from .transport import Transport

Json = dict[str, Any]


def _warn_of(resource: Json) -> None:
    for warning in resource["warnings"]:
        warnings.warn(warning["message"], RunWarning, stacklevel=3)


def _plain(value: Any) -> Any:
    """NumPy's numbers and arrays, ranges and sets, as JSON knows them."""
    return value.tolist() if hasattr(value, "tolist") else list(value)


@dataclass
class Dataset:
    """Uploaded data, which any number of runs can use. `info` is the service's description of it."""

    id: str
    info: Json = field(repr=False)
    _transport: Transport = field(repr=False)
    _containers: Containers = field(repr=False)

    def delete(self) -> None:
        self._transport.send("DELETE", f"/v1/datasets/{self.id}")


@dataclass
class Run:
    """`run["W"]` downloads an artifact. `info` is the service's description of the run."""

    id: str
    info: Json = field(repr=False)
    _transport: Transport = field(repr=False)
    _containers: Containers = field(repr=False)
    uploads: list[Dataset] = field(default_factory=list, repr=False)
    """The datasets that were uploaded for this run."""

    @property
    def status(self) -> str:
        return str(self.info["status"])

    @property
    def metrics(self) -> Json:
        return dict(self.info["metrics"])

    def wait(self, progress: bool | None = None) -> "Run":
        """Returns once the run has succeeded. By default a progress bar shows on terminals and in notebooks."""
        hidden = None if progress is None else not progress
        with tqdm(total=100, desc=self.info["method"], disable=hidden, bar_format="{l_bar}{bar}| {elapsed}") as bar:
            while self.status in ("queued", "running"):
                self.info = self._get("", wait=30 if bar.disable else 0.3).json()
                bar.update(int(100 * self.info["progress"]["fraction"]) - bar.n)
        _warn_of(self.info)
        if self.status == "cancelled":
            raise RunCancelled("cancelled", f"{self.id} was cancelled.")
        if self.status == "failed":
            raise RunFailed(self.info["error"]["code"], self.info["error"]["detail"])
        return self

    def cancel(self) -> None:
        self.info = self._transport.send("POST", f"/v1/runs/{self.id}/cancel").json()

    def delete(self) -> None:
        """Deletes the run, its results and the datasets that were uploaded for it."""
        self._transport.send("DELETE", f"/v1/runs/{self.id}")
        while self.uploads:
            self.uploads.pop().delete()

    def keys(self) -> list[str]:
        return [artifact["name"] for artifact in self.info["artifacts"]]

    def __getitem__(self, name: str) -> Any:
        """Arrays come in the kind of container that the inputs came in; a collection is a dictionary."""
        artifacts = {artifact["name"]: artifact for artifact in self.info["artifacts"]}
        parts = {f"{whole}/{part['name']}": part for whole in artifacts for part in artifacts[whole].get("parts", [])}
        outline = (parts | artifacts).get(name)
        if outline is None:
            raise NotFound("not_found", f"{self.id} ({self.status}) has no artifact {name!r}. It has {self.keys()}.")
        if outline["kind"] == "collection":
            return {part["name"]: self[f"{name}/{part['name']}"] for part in outline["parts"]}
        path = f"/artifacts/{quote(name, safe='')}"
        if outline["kind"] in ("matrix", "graph"):
            return from_npz(self._get(path, format="npz").content, self._containers)
        value = self._get(path).json()
        return from_table(value) if outline["kind"] == "table" else value["content"]

    def figure(self, name: str, format: str = "svg") -> bytes:
        return bytes(self._get(f"/figures/{quote(name, safe='')}", format=format).content)

    def _get(self, path: str, **query: Any) -> Any:
        return self._transport.send("GET", f"/v1/runs/{self.id}{path}", query)


class Client:
    """By default `url` is FACTORD_URL or http://localhost:8080, and `key` is FACTORD_API_KEY."""

    def __init__(self, url: str | None = None, key: str | None = None, retries: int = 6) -> None:
        url = url or os.environ.get("FACTORD_URL") or "http://localhost:8080"
        self._transport = Transport(url, key or os.environ.get("FACTORD_API_KEY"), retries)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._transport.close()

    def methods(self) -> dict[str, Json]:
        return {method["name"]: method for method in self._transport.send("GET", "/v1/methods").json()["items"]}

    def upload(self, data: Any, **options: Any) -> Dataset:
        """Takes an array, a sparse matrix, a pandas object, an AnnData or the path of a file, and upload options."""
        if isinstance(data, (str, os.PathLike)):
            with open(data, "rb") as file:
                return self._upload(file, Containers(), {"filename": Path(data).name} | options)
        if is_frame(data) and (options.get("kind") == "table" or not is_numeric(data)):
            return self._upload(to_table(data), Containers("pandas"), options)
        return self._upload(*to_npz(data), options)

    def start(self, method: str, inputs: Any = None, params: Mapping[str, Any] | None = None, **options: Any) -> Run:
        """Returns as soon as the run is accepted. `options` are its `seed`, `precision`, `name` and so on.

        `inputs` maps names to data, Paths, Datasets, Runs, references such as "run_…/W", or lists of these. Anything
        else than a mapping is the method's first input.
        """
        described = self._transport.send("GET", f"/v1/methods/{quote(method, safe='')}").json()["inputs"]
        declared = {each["name"]: each for each in described}
        if not isinstance(inputs, Mapping):
            inputs = {} if inputs is None else {next(iter(declared), "X"): inputs}
        run = Run("", {}, self._transport, Containers())
        try:
            references = {name: self._reference(given, declared.get(name, {}), run) for name, given in inputs.items()}
            request = {"method": method, "inputs": references, "params": dict(params or {}), **options}
            run.info = self._transport.send("POST", "/v1/runs", data=json.dumps(request, default=_plain)).json()
        except (ValueError, LookupError):
            for dataset in run.uploads:
                dataset.delete()
            raise
        run.id = run.info["id"]
        return run

    def run(
        self,
        method: str,
        inputs: Any = None,
        params: Mapping[str, Any] | None = None,
        progress: bool | None = None,
        **options: Any,
    ) -> Run:
        """As `start`, but waits for the run to succeed. An interrupt cancels it."""
        run = self.start(method, inputs, params, **options)
        try:
            return run.wait(progress)
        except KeyboardInterrupt:
            run.cancel()
            raise

    def get_run(self, run_id: str, as_frames: bool = False) -> Run:
        info = self._transport.send("GET", f"/v1/runs/{quote(run_id, safe='')}").json()
        return Run(info["id"], info, self._transport, Containers("pandas" if as_frames else "array"))

    def _upload(self, body: Any, containers: Containers, options: Json) -> Dataset:
        info = self._transport.send("POST", "/v1/datasets", options, data=body).json()
        _warn_of(info)
        return Dataset(info["id"], info, self._transport, containers)

    def _reference(self, given: Any, declared: Json, run: Run) -> Any:
        """Uploads what is not on the service yet."""
        if isinstance(given, str):
            return given
        if isinstance(given, Mapping) and "ref" in given:
            return {**given, "ref": self._reference(given["ref"], declared, run)}
        item = declared | {"list": False}
        if declared.get("list") and isinstance(given, Mapping):
            return [self._reference({"ref": each, "name": name}, item, run) for name, each in given.items()]
        if declared.get("list") and isinstance(given, (list, tuple)):
            return [self._reference(each, item, run) for each in given]
        if not isinstance(given, (Dataset, Run)):
            kind = declared.get("kind")
            is_told = (
                kind in ("graph", "table") and isinstance(given, os.PathLike) or kind == "table" and is_frame(given)
            )
            given = self.upload(given, kind=kind if is_told else None)
            run.uploads.append(given)
        run._containers.include(given._containers)
        return given.id
