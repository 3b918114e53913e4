"""HTTP with a key, typed errors and retries."""

import uuid
from typing import Any

import requests
from requests.adapters import HTTPAdapter
from urllib3.util import Retry

from .errors import BY_STATUS, FactordError, Unavailable

CONNECT_SECONDS = 10


class Transport:
    def __init__(self, url: str, key: str | None, retries: int) -> None:
        self.url = url.rstrip("/")
        self._session = requests.Session()
        retry = Retry(
            total=retries,
            allowed_methods=None,
            status_forcelist=[status for status, error in BY_STATUS.items() if error is Unavailable],
            backoff_factor=0.5,
            backoff_max=15,
            raise_on_status=False,
        )
        self._session.mount(self.url, HTTPAdapter(max_retries=retry))
        if key:
            self._session.headers["Authorization"] = f"Bearer {key}"

    def send(self, method: str, path: str, query: dict[str, Any] | None = None, **body: Any) -> requests.Response:
        """All attempts at a POST carry one idempotency key, so none creates a second dataset or run."""
        headers = {"Idempotency-Key": str(uuid.uuid4())} if method == "POST" else {}
        params = {
            name: str(value).lower() if isinstance(value, bool) else value for name, value in (query or {}).items()
        }
        try:
            # Reading a large upload takes as long as it takes, so only connecting has a limit.
            response = self._session.request(
                method, self.url + path, params=params, headers=headers, timeout=(CONNECT_SECONDS, None), **body
            )
        except (requests.ConnectionError, requests.exceptions.ChunkedEncodingError) as error:
            raise Unavailable("unavailable", f"Cannot reach {self.url}. Is factord serving there? ({error})") from error
        if response.ok:
            return response
        is_problem = response.headers.get("content-type", "").startswith("application/problem+json")
        problem = response.json() if is_problem else {}
        raise BY_STATUS.get(response.status_code, FactordError)(
            problem.get("code", "unavailable"), problem.get("detail", f"{self.url} answered {response.status_code}.")
        )

    def close(self) -> None:
        self._session.close()
