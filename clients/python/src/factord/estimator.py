"""scikit-learn's NMF, fitted by a factord service."""

import numbers
import warnings
from typing import Any

import numpy as np
from sklearn.base import BaseEstimator, ClassNamePrefixFeaturesOutMixin, TransformerMixin
from sklearn.exceptions import ConvergenceWarning
from sklearn.utils import check_array, check_random_state
from sklearn.utils.validation import check_is_fitted, check_non_negative, validate_data

from .client import Client
from .errors import RunWarning


class NMF(ClassNamePrefixFeaturesOutMixin, TransformerMixin, BaseEstimator):  # type: ignore[misc]
    """Takes the place of `sklearn.decomposition.NMF`, with the same parameters and attributes.

    The default solver is factord's "auto"; "cd" and "mu" are scikit-learn's. `tol` and `max_iter` default to the
    solver's own. `url` is the service's, as for `Client`. Nothing stays on the service, so a fitted model can be
    pickled and used with another.
    """

    def __init__(
        self,
        n_components: int | str | None = "auto",
        *,
        init: str | None = None,
        solver: str = "auto",
        beta_loss: float | str = "frobenius",
        tol: float | None = None,
        max_iter: int | None = None,
        random_state: Any = None,
        alpha_W: float = 0.0,
        alpha_H: float | str = "same",
        l1_ratio: float = 0.0,
        verbose: int = 0,
        shuffle: bool = False,
        url: str | None = None,
    ) -> None:
        self.n_components = n_components
        self.init = init
        self.solver = solver
        self.beta_loss = beta_loss
        self.tol = tol
        self.max_iter = max_iter
        self.random_state = random_state
        self.alpha_W = alpha_W
        self.alpha_H = alpha_H
        self.l1_ratio = l1_ratio
        self.verbose = verbose
        self.shuffle = shuffle
        self.url = url

    def fit(self, X: Any, y: Any = None, **starts: Any) -> "NMF":
        self.fit_transform(X, **starts)
        return self

    def fit_transform(self, X: Any, y: Any = None, W: Any = None, H: Any = None) -> Any:
        inputs = {"X": self._checked(X, reset=True), "W0": W, "H0": H}
        names = ("n_components", "init", "tol", "max_iter", "alpha_H", "shuffle")
        results = self._run("nmf", inputs, names, ["W", "H"])
        self.components_ = results["H"]
        self.n_components_ = self._n_features_out = results["n_components"]
        self.reconstruction_err_ = results["reconstruction_err"]
        self.n_iter_ = results["n_iter"]
        return results["W"]

    def transform(self, X: Any) -> Any:
        check_is_fitted(self)
        inputs = {"X": self._checked(X, reset=False), "H": self.components_}
        # The other solvers end on an exact solve, to which the limits of the fit do not apply.
        limits = ("tol", "max_iter") if self.solver in ("cd", "mu") else ()
        return self._run("transform", inputs, limits, ["W"])["W"]

    def inverse_transform(self, X: Any) -> Any:
        check_is_fitted(self)
        return check_array(X, accept_sparse=True) @ self.components_

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.input_tags.positive_only = tags.input_tags.sparse = True
        tags.transformer_tags.preserves_dtype = ["float64", "float32"]
        return tags

    def _checked(self, X: Any, reset: bool) -> Any:
        X = validate_data(self, X, accept_sparse=("csr", "csc"), dtype=[np.float64, np.float32], reset=reset)
        check_non_negative(X, "NMF (input X)")
        return X

    def _run(self, method: str, inputs: dict[str, Any], names: tuple[str, ...], artifacts: list[str]) -> dict[str, Any]:
        """The metrics and the named artifacts of a run, which is then deleted."""
        params = {name.lower(): getattr(self, name) for name in ("solver", "beta_loss", "alpha_W", "l1_ratio", *names)}
        state = self.random_state
        seed = state if isinstance(state, numbers.Integral) else check_random_state(state).randint(2**31 - 1)
        with Client(self.url) as client:
            run = client.start(
                method, {name: data for name, data in inputs.items() if data is not None}, params, seed=seed
            )
            try:
                with warnings.catch_warnings():
                    warnings.simplefilter("ignore", RunWarning)
                    run.wait(progress=bool(self.verbose))
                results = run.metrics | {name: run[name] for name in artifacts}
            finally:
                run.cancel()
                run.delete()
        for warning in run.info["warnings"]:
            category = ConvergenceWarning if warning["code"] == "max_iter_reached" else RunWarning
            warnings.warn(warning["message"], category, stacklevel=3)
        return results
