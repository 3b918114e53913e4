"""The Python client of factord, a matrix-factorization service."""

from typing import Any

from .client import Client, Dataset, Run
from .errors import (
    AccessDenied,
    Conflict,
    FactordError,
    InvalidRequest,
    NotFound,
    RunCancelled,
    RunFailed,
    RunWarning,
    Unavailable,
)

__all__ = [
    "AccessDenied",
    "Client",
    "Conflict",
    "Dataset",
    "FactordError",
    "InvalidRequest",
    "NotFound",
    "Run",
    "RunCancelled",
    "RunFailed",
    "RunWarning",
    "Unavailable",
]


def __getattr__(name: str) -> Any:
    # Only NMF needs scikit-learn.
    if name == "NMF":
        from .estimator import NMF

        return NMF
    raise AttributeError(f"module 'factord' has no attribute {name!r}")
