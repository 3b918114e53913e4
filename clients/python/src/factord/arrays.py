"""Python's containers to NPZ files with labels, and back into the same kind of container."""

import io
import sys
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from scipy import sparse

LABEL_ENTRIES = ("row_labels", "column_labels")


def is_a(data: Any, module: str, name: str) -> bool:
    """Without importing the module: if nobody has, the data cannot be of its class."""
    return module in sys.modules and isinstance(data, getattr(sys.modules[module], name))


def is_frame(data: Any) -> bool:
    return is_a(data, "pandas", "DataFrame") or is_a(data, "pandas", "Series")


@dataclass
class Containers:
    """What the inputs of a run came in, so that its results can go back into the same."""

    kind: str = "array"
    annotations: dict[tuple[str, ...], Any] = field(default_factory=dict)
    """For each list of labels, a frame with the original index, whose labels need not be text."""

    def include(self, other: "Containers") -> None:
        self.kind = max(self.kind, other.kind, key=["array", "pandas", "anndata"].index)
        self.annotations = other.annotations | self.annotations

    def frame_of(self, labels: Any, length: int) -> Any:
        import pandas as pd

        if labels is None:
            return pd.DataFrame(index=pd.RangeIndex(length))
        known = self.annotations.get(tuple(labels.tolist()))
        return pd.DataFrame(index=labels.tolist()) if known is None else known.copy()


def to_npz(data: Any) -> tuple[bytes, Containers]:
    kind, axes = "array", []
    if is_a(data, "anndata", "AnnData"):
        kind, axes, data = "anndata", [data.obs, data.var], (data.to_memory() if data.isbacked else data).X
    elif is_frame(data):
        kind, axes, data = "pandas", [index.to_frame().iloc[:, :0] for index in data.axes], _numbers_of(data)
    labels = [tuple(map(str, axis.index)) for axis in axes]
    entries = {name: np.array(texts, dtype=str) for name, texts in zip(LABEL_ENTRIES, labels)}
    if sparse.issparse(data):
        rows = sparse.csr_array(data)
        entries |= {name: np.asarray(getattr(rows, name)) for name in ("format", "shape", "data", "indices", "indptr")}
    else:
        array = np.ma.filled(data.astype(float), np.nan) if np.ma.isMaskedArray(data) else np.asarray(data)
        entries["values"] = array if array.dtype.kind in "biufc" else array.astype(float)
    file = io.BytesIO()
    np.savez(file, allow_pickle=False, **entries)
    return file.getvalue(), Containers(kind, dict(zip(labels, axes)))


def _numbers_of(frame: Any) -> Any:
    if frame.ndim == 2 and hasattr(frame, "sparse") and all(dtype.fill_value == 0 for dtype in frame.dtypes):
        return frame.sparse.to_coo()
    is_single = all(dtype == np.float32 for dtype in (frame.dtypes if frame.ndim == 2 else [frame.dtype]))
    return frame.to_numpy(dtype=np.float32 if is_single else float, na_value=np.nan)


def is_numeric(frame: Any) -> bool:
    return all(dtype.kind in "biuf" for dtype in (frame.dtypes if frame.ndim == 2 else [frame.dtype]))


def to_table(frame: Any) -> bytes:
    """A table has no row labels, so an index that says more than the position becomes the first column."""
    is_plain = is_a(frame.index, "pandas", "RangeIndex") and frame.ndim == 2
    flat = frame if is_plain else frame.reset_index()
    text: str = flat.rename(columns=str).to_json(orient="split", index=False, double_precision=15, date_format="iso")
    return text.replace('],"data":', '],"rows":', 1).encode()


def from_npz(content: bytes, containers: Containers) -> Any:
    with np.load(io.BytesIO(content), allow_pickle=False) as file:
        entries = dict(file)
    if "values" in entries:
        data = entries["values"]
    else:
        data = sparse.csr_array((entries["data"], entries["indices"], entries["indptr"]), shape=entries["shape"])
    if containers.kind == "array" or data.ndim > 2:
        return data

    import pandas as pd

    axes = [
        containers.frame_of(entries.get(name, entries.get("nodes")), size)
        for name, size in zip(LABEL_ENTRIES, data.shape)
    ]
    if data.ndim == 1:
        return pd.Series(data, index=axes[0].index)
    if containers.kind == "anndata":
        import anndata

        return anndata.AnnData(data, obs=axes[0].rename(index=str), var=axes[1].rename(index=str))
    if sparse.issparse(data):
        # pandas would read the entries that are not stored as missing.
        columns = sparse.csc_matrix(data)
        arrays = {j: pd.arrays.SparseArray(columns[:, j].toarray().ravel(), fill_value=0) for j in range(data.shape[1])}
        return pd.DataFrame(arrays, index=axes[0].index).set_axis(axes[1].index, axis="columns")
    return pd.DataFrame(data, index=axes[0].index, columns=axes[1].index)


def from_table(table: dict[str, Any]) -> Any:
    """A DataFrame, or without pandas a dictionary of columns."""
    try:
        import pandas as pd
    except ImportError:
        return {name: [row[j] for row in table["rows"]] for j, name in enumerate(table["columns"])}
    return pd.DataFrame(table["rows"], columns=table["columns"])
