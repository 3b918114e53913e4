"""A run through the client that openapi-python-client has generated."""

import io
import sys

from generated import Client
from generated.api.datasets import upload_dataset
from generated.api.runs import create_run, download_artifact
from generated.models import NmfInputs, NmfParams, NmfRequest, NmfRequestMethod
from generated.types import File

client = Client(sys.argv[1], raise_on_unexpected_status=True)
dataset = upload_dataset.sync(client=client, body=File(io.BytesIO(b"5,4,0\n3,3,1\n0,1,6\n0,0,3\n")))
request = NmfRequest(method=NmfRequestMethod.NMF, inputs=NmfInputs(x=dataset.id), params=NmfParams(n_components=2))
run = create_run.sync(client=client, body=request, wait=60)
print(run.status.value, download_artifact.sync(run.id, "W", client=client)["shape"])
