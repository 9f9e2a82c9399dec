"""How an answer shows itself at a prompt and in a notebook. Fields that are None are left out."""

from __future__ import annotations

import math
import re
from collections.abc import Mapping, Sequence
from html import escape
from typing import TYPE_CHECKING

from mod2vqls.support.text import bit_string, counted, plain

if TYPE_CHECKING:
    from mod2vqls.support.types import Bits

_MOST_BITS = 40


def all_bits(bits: Bits | None) -> str | None:
    return None if bits is None else bit_string(bits)


def finite(value: float | None) -> float | None:
    """For strict JSON, which has no infinity."""
    return float(value) if value is not None and math.isfinite(value) else None


def had_classical_help(notes: Sequence[str]) -> bool:
    """Whether the notes of a quantum run say that its controller did part of the solving."""
    return any(re.search("classical (help|work|local search|check)", note) for note in notes)


def weight_and_bound(weight: float, bound: float) -> str:
    """'weight 3, proved optimal', or the weight and what is proved."""
    if bound >= weight:
        return f"weight {weight:.10g}, proved optimal"
    return f"weight {weight:.10g}, not proved optimal (lower bound {bound:.10g})"


def short_bits(bits: Bits | None) -> str | None:
    if bits is None:
        return None
    if len(bits) <= _MOST_BITS:
        return bit_string(bits)
    return f"{bit_string(bits[: _MOST_BITS // 2])}... ({len(bits):,} bits)"


def one_line(kind: str, fields: Mapping[str, object], notes: Sequence[str]) -> str:
    parts = [f"{name}={plain(str(value))}" for name, value in fields.items() if value is not None]
    return f"<{kind} {', '.join(parts + [counted(len(notes), 'note')] * bool(notes))}>"


def as_table(kind: str, fields: Mapping[str, object], notes: Sequence[str]) -> str:
    # The classes keep MathJax from reading a file's name between dollar signs as a formula.
    rows = "".join(
        f'<tr><th>{name}</th><td style="text-align: left">{escape(plain(str(value)))}</td></tr>'
        for name, value in (*fields.items(), *(("note", note) for note in notes))
        if value is not None
    )
    return f'<table class="tex2jax_ignore mathjax_ignore"><caption>{kind}</caption>{rows}</table>'
