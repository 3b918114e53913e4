"""One class for each thing that a caller can do about an error."""


class FactordError(Exception):
    """`code` is the service's stable error code; the message names the cause and the way out."""

    def __init__(self, code: str, detail: str) -> None:
        super().__init__(code, detail)
        self.code = code
        self.detail = detail

    def __str__(self) -> str:
        return self.detail


class InvalidRequest(FactordError, ValueError):
    """A parameter, an input or a file was refused."""


class AccessDenied(FactordError):
    """The API key is missing, wrong or read-only."""


class NotFound(FactordError, LookupError):
    """There is no such dataset, run, method or artifact."""


class Conflict(FactordError):
    """It is in use, or not finished."""


class Unavailable(FactordError):
    """The service could not be reached or stayed busy, through all retries."""


class RunFailed(FactordError):
    """The run was accepted, and failed."""


class RunCancelled(FactordError):
    """The run was cancelled."""


class RunWarning(UserWarning):
    """What the service warns of in a file or a run."""


BY_STATUS: dict[int, type[FactordError]] = {
    **dict.fromkeys([400, 413, 415, 422], InvalidRequest),
    **dict.fromkeys([401, 403], AccessDenied),
    404: NotFound,
    409: Conflict,
    **dict.fromkeys([429, 502, 503, 504], Unavailable),
}
