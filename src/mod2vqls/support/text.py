"""Text for people."""

from __future__ import annotations

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from mod2vqls.support.types import Bits


def bit_string(bits: Bits) -> str:
    """The bits as text, first bit first."""
    return (bits + ord("0")).astype("u1").tobytes().decode("ascii")


def plain(text: str) -> str:
    """`text` with control characters spelled out, so that a terminal shows it and obeys none."""
    if text.isprintable():
        return text
    return "".join(c if c.isprintable() else c.encode("unicode_escape").decode() for c in text)


def counted(number: int, noun: str) -> str:
    """'1 shot', '1,024 shots'."""
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def byte_size(size: float) -> str:
    """'1.5 GiB'."""
    for unit in ("bytes", "KiB", "MiB", "GiB", "TiB", "PiB"):
        if size < 1000:
            return f"{size:.3g} {unit}"
        size = min(size, 2**80) / 1024
    return "over 1,000 PiB"
