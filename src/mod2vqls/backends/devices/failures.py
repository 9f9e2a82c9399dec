"""Put a vendor's exception into one line for a person, without credentials."""

from collections.abc import Iterable

from mod2vqls.support.text import plain


class EmptyReply(Exception):
    """A job ended well but holds no shots."""


class Unanswered(Exception):
    """A request got no usable reply. The message is in our words."""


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
_SHORTEST_SECRET = 3


def hide(text: str, secrets: Iterable[str]) -> str:
    """Strike out each word of each secret, since a message may spell a line break differently."""
    words = {word for secret in secrets for word in secret.split()}
    for word in sorted(words, key=len, reverse=True):
        if len(word) >= _SHORTEST_SECRET:
            text = text.replace(word, "[hidden]")
    return text


def in_words(status: int) -> str:
    return f"{_BY_STATUS.get(status, 'the service failed')} (HTTP {status})"


def describe(error: BaseException, secrets: Iterable[str], status: int | None = None) -> str:
    """The cause in our words where it is known, then the vendor's, with credentials struck out."""
    if isinstance(error, EmptyReply):
        return "the reply was empty"
    if isinstance(error, Unanswered):
        return str(error)
    error = getattr(error, "_cause", error)  # qiskit-ionq wraps what it would have retried.
    text = hide(f"{type(error).__name__}: {getattr(error, 'message', None) or error}", secrets)
    status = status or getattr(error, "status_code", None)
    status = status if isinstance(status, int) and status >= 400 else None
    cause = _BY_STATUS.get(status or 0)
    cause = cause or next((say for word, say in _BY_WORD.items() if word in text.lower()), None)
    text = plain(" ".join(text.split())[:_LONGEST])
    if status is not None:
        text = f"HTTP {status}, {text}"
    return text if cause is None else f"{cause} ({text})"
