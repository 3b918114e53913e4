"""Needs a service at FACTORD_URL; test/clients/python.check.ts starts one."""

import os
import socket
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer

import anndata
import factord
import numpy as np
import pandas as pd
import pytest
import requests
from scipy import sparse

URL = os.environ["FACTORD_URL"]
RANDOM = np.random.default_rng(1)
X = RANDOM.gamma(0.5, size=(30, 3)) @ RANDOM.gamma(0.5, size=(3, 12))
THREE = {"n_components": np.int64(3)}
client = factord.Client()


def count(what):
    return len(requests.get(f"{URL}/v1/{what}", params={"page_size": 1000}).json()["items"])


@pytest.mark.parametrize("dtype", [np.float32, np.float64])
@pytest.mark.parametrize("wrap", [np.asarray, np.asfortranarray, sparse.csc_matrix, sparse.coo_array])
def test_arrays_give_arrays_of_their_precision(wrap, dtype):
    run = client.run("nmf", wrap(X.astype(dtype)), THREE, seed=1)
    assert type(run["W"]) is np.ndarray and run["W"].dtype == dtype
    np.testing.assert_allclose(run["W"] @ run["H"], X, atol=0.02)


def test_sparse_results_stay_sparse():
    counts = sparse.random_array((20, 10), density=0.3, rng=1)
    result = client.run("prepare", counts, {"log1p": True})["X"]
    assert sparse.issparse(result)
    np.testing.assert_allclose(result.toarray(), np.log1p(counts.toarray()))
    frame = pd.DataFrame(counts.toarray()).astype(pd.SparseDtype(float, 0))
    result = client.run("prepare", frame, {"log1p": True})["X"]
    np.testing.assert_allclose(result.sparse.to_dense(), np.log1p(counts.toarray()))


def test_frames_keep_labels_that_are_not_text():
    index = pd.date_range("2020-01-01", periods=30, name="day")
    columns = pd.MultiIndex.from_product([["é", "=1+1"], range(6)])
    frame = pd.DataFrame(X, index=index, columns=columns).astype("Float64")
    frame.iloc[0, 0] = pd.NA
    run = client.run("nmf", frame, THREE)
    pd.testing.assert_index_equal(run["W"].index, index)
    pd.testing.assert_index_equal(run["H"].columns, columns)
    assert list(run["W"].columns) == ["component_1", "component_2", "component_3"]
    assert list(run["top_features"].columns) == ["component", "rank", "feature", "weight"]
    assert run.uploads[0].info["missing"] == 1


def test_anndata_keeps_its_annotations():
    obs = pd.DataFrame({"batch": pd.Categorical(["a", "b"] * 15)}, index=[f"cell{i}" for i in range(30)])
    cells = anndata.AnnData(sparse.csr_matrix(X), obs=obs, var=pd.DataFrame(index=list("abcdefghijkl")))
    run = client.run("nmf", cells, THREE)
    pd.testing.assert_frame_equal(run["W"].obs, obs)
    assert list(run["H"].var_names) == list(cells.var_names)
    again = client.run("transform", {"X": cells[:5, ::-1], "model": run})
    np.testing.assert_allclose(again["W"].X, run["W"].X[:5], atol=1e-8)


def test_any_method_by_name_with_tables_lists_and_files(tmp_path):
    texts = pd.DataFrame({"text": ['red "apple" pie', "green apple", "red wine"]}, index=["a", "b", "c"])
    terms = client.run("vectorize", texts, {"min_df": 1})["X"]
    assert list(terms.columns) == ["a", "b", "c"] and terms.loc["wine", "c"] > 0

    layers = {name: pd.DataFrame(RANDOM.normal(size=(20, 12))) for name in ("rna", "dna")}
    assert client.run("sumo-prepare", layers["rna"], {"standardize": True})["network"].shape == (1, 12, 12)
    assert client.run("sumo-prepare", {"layers": layers}, {"standardize": True})["network"].shape == (2, 12, 12)

    (tmp_path / "edges.csv").write_text("from,to\na,b\nb,c\na,c\nd,e\ne,f\nd,f\nc,d\n")
    assert client.run("danmf", tmp_path / "edges.csv", {"layers": [2]}, seed=1)["assignments"].shape == (6,)

    tree = client.run("hiernmf2", **{key: client.methods()["hiernmf2"]["example"][key] for key in ("inputs", "params")})
    assert tree["tree"]["nodes"][0]["node_name"] == "root" and "root/W" in tree["factors"]
    assert tree.figure("tree", "png").startswith(b"\x89PNG")


def test_errors_are_typed_and_a_refused_run_leaves_no_upload():
    before = count("datasets")
    with pytest.raises(factord.InvalidRequest, match="n_components") as refusal:
        client.run("nmf", X, {"n_component": 3})
    assert refusal.value.code == "invalid_parameter" and count("datasets") == before
    with pytest.raises(factord.NotFound, match="nmf"):
        client.run("nfm", X)
    with pytest.raises(factord.AccessDenied):
        factord.Client(key="wrong").methods()
    with pytest.raises(factord.RunFailed, match="penalties"):
        client.run("nmf", X, {"n_components": 2, "alpha_w": 1e9, "l1_ratio": 1})
    with pytest.warns(factord.RunWarning, match="max_iter"):
        client.run("nmf", X, {"n_components": 2, "max_iter": 1})
    endless = client.start("nmf", X, {"n_components": 2, "tol": 0, "max_iter": 10**9})
    endless.cancel()
    with pytest.raises(factord.RunCancelled):
        endless.wait()
    with socket.socket() as unused, pytest.raises(factord.Unavailable):
        unused.bind(("127.0.0.1", 0))
        factord.Client(f"http://127.0.0.1:{unused.getsockname()[1]}", retries=1).methods()


def test_progress_bar(capsys):
    client.run("nmf", X, THREE, progress=True)
    assert "nmf: 100%" in capsys.readouterr().err


def test_a_request_whose_reply_is_lost_is_repeated_and_creates_nothing_twice(tmp_path):
    seen = set()

    class LosingProxy(BaseHTTPRequestHandler):
        def forward(self):
            body = self.rfile.read(int(self.headers.get("content-length", 0)))
            key = self.headers["idempotency-key"]
            reply = requests.request(self.command, URL + self.path, data=body, headers={"idempotency-key": key})
            if key and key not in seen:
                return seen.add(key)
            self.send_response(reply.status_code)
            self.end_headers()
            self.wfile.write(reply.content)

        do_GET = do_POST = forward

    np.savetxt(tmp_path / "x.csv", X, delimiter=",")
    before = [count("datasets"), count("runs")]
    with HTTPServer(("127.0.0.1", 0), LosingProxy) as proxy:
        threading.Thread(target=proxy.serve_forever, daemon=True).start()
        run = factord.Client(f"http://127.0.0.1:{proxy.server_port}").run("nmf", tmp_path / "x.csv", THREE)
        assert run["W"].shape == (30, 3)
        proxy.shutdown()
    assert len(seen) == 2 and [count("datasets"), count("runs")] == [before[0] + 1, before[1] + 1]
