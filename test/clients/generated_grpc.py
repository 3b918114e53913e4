"""A run through the stubs that grpcio-tools has generated."""

import json
import sys

import grpc
from factord.v1 import datasets_pb2, datasets_pb2_grpc, runs_pb2, runs_pb2_grpc

with grpc.insecure_channel(sys.argv[1], options=[("grpc.enable_http_proxy", 0)]) as channel:
    chunks = [datasets_pb2.DatasetsUploadRequest(chunk=chunk) for chunk in (b"5,4,0\n3,3", b",1\n0,1,6\n0,0,3\n")]
    dataset = datasets_pb2_grpc.DatasetsStub(channel).Upload(iter(chunks)).dataset
    runs = runs_pb2_grpc.RunsStub(channel)
    request = runs_pb2.RunsCreateRequest(method="nmf", inputs={"X": {"ref": dataset.id}}, params={"n_components": 2})
    run = runs.Create(request).run
    *_, last = runs.Watch(runs_pb2.RunsWatchRequest(id=run.id))
    pieces = runs.DownloadArtifact(runs_pb2.RunsDownloadArtifactRequest(id=run.id, name="W"))
    print(runs_pb2.RunStatus.Name(last.event.status), json.loads(b"".join(piece.chunk for piece in pieces))["shape"])
