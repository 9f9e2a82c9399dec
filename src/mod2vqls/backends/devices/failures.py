"""Put a vendor's exception into one line for a person."""

from collections.abc import Iterable


class EmptyReply(Exception):
    """A job ended well but holds no shots."""


_BY_STATUS = {
    401: "the login was refused",
    403: "the login was refused",
    429: "the rate limit was hit",
}
_BY_WORD = {
    "cancel": "the job was cancelled",
    "connection": "the connection dropped",
    "timeout": "the service timed out",
    "notauthorized": "the login was refused",
    "jobfailure": "the job failed",
}
_LONGEST = 300


def describe(error: BaseException, secrets: Iterable[str]) -> str:
    """The cause in our words where it is known, then the vendor's, with credentials struck out."""
    error = getattr(error, "_cause", error)  # qiskit-ionq wraps what it would have retried.
    text = f"{type(error).__name__}: {getattr(error, 'message', None) or error}"
    for secret in filter(None, secrets):
        text = text.replace(secret, "[hidden]")
    status = getattr(error, "status_code", None)
    cause = _BY_STATUS.get(status) if isinstance(status, int) else None
    cause = cause or next((say for word, say in _BY_WORD.items() if word in text.lower()), None)
    text = " ".join(text.split())[:_LONGEST]
    if isinstance(status, int):
        text = f"HTTP {status}, {text}"
    return text if cause is None else f"{cause} ({text})"
