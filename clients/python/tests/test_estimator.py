"""Needs a service at FACTORD_URL; test/clients/python.check.ts starts one."""

import pickle
import warnings

import numpy as np
import pytest
from factord import NMF
from sklearn import decomposition
from sklearn.datasets import load_digits
from sklearn.exceptions import ConvergenceWarning
from sklearn.linear_model import LogisticRegression
from sklearn.model_selection import GridSearchCV
from sklearn.pipeline import make_pipeline
from sklearn.utils.estimator_checks import parametrize_with_checks
from test_client import count

DIGITS, LABELS = load_digits(return_X_y=True, as_frame=True)


@parametrize_with_checks([NMF(2)])
def test_is_a_proper_estimator(estimator, check):
    check(estimator)


def test_takes_every_parameter_of_the_original():
    assert set(NMF().get_params()) == {*decomposition.NMF().get_params(), "url"}


def test_works_in_a_pipeline_and_leaves_nothing_on_the_service():
    before = [count("datasets"), count("runs")]
    pipeline = make_pipeline(NMF(random_state=0), LogisticRegression(max_iter=2000)).set_output(transform="pandas")
    search = GridSearchCV(pipeline, {"nmf__n_components": [2, 16]}, cv=2).fit(DIGITS, LABELS)
    assert search.best_params_ == {"nmf__n_components": 16} and search.best_score_ > 0.8
    restored = pickle.loads(pickle.dumps(search.best_estimator_))
    assert list(restored[0].transform(DIGITS[:3]).columns[:2]) == ["nmf0", "nmf1"]
    assert [count("datasets"), count("runs")] == before


@pytest.mark.parametrize("params", [{"solver": "cd"}, {"solver": "mu", "beta_loss": 1, "alpha_W": 0.01}])
def test_gives_the_originals_answers_from_the_same_start(params):
    random = np.random.default_rng(0)
    X, W, H = DIGITS.to_numpy()[:200], random.random((200, 4)), random.random((4, 64))
    models = [kind(4, init="custom", max_iter=20, **params) for kind in (NMF, decomposition.NMF)]
    results = []
    for model in models:
        with pytest.warns(ConvergenceWarning):
            weights = model.fit_transform(X, W=W.copy(), H=H.copy())
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", ConvergenceWarning)
            results.append([weights, model.components_, model.reconstruction_err_, model.transform(X[:9])])
    for ours, theirs in zip(*results):
        np.testing.assert_allclose(ours, theirs, rtol=1e-6, atol=1e-8)
