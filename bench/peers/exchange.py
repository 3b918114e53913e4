"""Reads the matrices that bench/support/exchange.ts writes."""

from typing import Any

import numpy as np
from scipy import sparse


def read_matrix(file: dict[str, Any]) -> Any:
    values = np.fromfile(file["path"] + ".values", dtype=file["dtype"])
    if not file["sparse"]:
        return values.reshape(file["shape"])
    indices, indptr = (np.fromfile(f"{file['path']}.{part}", dtype=np.int32) for part in ("indices", "indptr"))
    return sparse.csr_matrix((values, indices, indptr), shape=file["shape"])
