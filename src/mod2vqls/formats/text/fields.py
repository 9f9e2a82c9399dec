"""Notice a field other than GF(2) in a file's titles and comments."""

import re
from typing import NamedTuple

from mod2vqls.errors import InputError

_HEAD_BYTES, _TAIL_BYTES = 2**15, 2**11
_CLUE = re.compile(rb"gf|field|over|mod|ring|integers|characteristic|mathbb")
_ORDER = r"([0-9]{1,30}(?: ?(?:\^|\*\*) ?\{?[0-9]{1,9})?)"
_BRACKETED = rf"\b(?:GF|FiniteField|GaloisField|Zmod|Integers) ?[(\[] ?{_ORDER} ?[,)\]}}]"
_LETTERED = rf"(?:\\mathbb ?)?\{{?(?:GF|[FZ𝔽ℤ])\}}?[_/]?[({{\[]?{_ORDER}"
_NAMED = (
    rf"{_BRACKETED}|\b(?:over|field|ring)\b[ :=]*(?:the )?(?:finite )?(?:field )?\$?{_LETTERED}"
    rf"|\b(?:finite|galois|over an?|over the) field "
    rf"(?:in \w+ )?(?:of|with) (?:size |order )?{_ORDER}"
    rf"|^\W*(?:c )?(?:field(?:[ _]?(?:size|order))?|modulus|characteristic)\W*[:=] ?{_ORDER}\W*$"
    rf"|(?:(?:^|#|//)\W*(?:c )?|"
    rf"\b(?:arithmetic|equations?|system|matrix|entries|solved?|working|integers)"
    rf"[ ,(]+(?:(?:is|are|all|taken) )*)mod(?:ulo)? ?{_ORDER}\W*$|\\[pb]mod ?\{{?{_ORDER}"
    rf"|^\W*(?:c )?GF[_ ]?{_ORDER}\W*$"
)
_DECLARES = (
    r"(?:\b(?:code|matrix|system|equations|space|entries|elements|coefficients)\b.{0,30}"
    r"\b(?:over|in|from) (?:the )?(?:field )?\$?|\b(?:field|ring)[\W_]*|:?= ?(?:galois\.)?"
    r"|^\W*(?:c )?(?:over |in )?|\w\()$"
)
_BINARY = r"\bbinary\b|\bGF ?\(2\)|\bF_?2\b|\bmod(?:ulo)? 2\b|incidence|geometry|plane|\bBCH\b"
_GROUPS = r"\b(?:lift|product|group|bicycle|circulant|voltage)"


class Mention(NamedTuple):
    """Another field, named in words that may only say how a binary matrix was made."""

    order: str
    line: int

    def error(self) -> InputError:
        cause = f"the matrix is over GF({self.order}), but only GF(2) is supported"
        return InputError(cause, line=self.line)


def check_declarations(text: bytes, *, qubits: bool = False) -> Mention | None:
    """Refuse a declared field other than GF(2), or return the first mere mention of one.

    A stabiliser code on `qubits` is also one over GF(4).
    """
    ours = ("2", "2^1", "2**1", *("4", "2^2", "2**2") * qubits)
    tail = max(_HEAD_BYTES, len(text) - _TAIL_BYTES)
    first = None
    for start, part in ((0, text[:_HEAD_BYTES]), (tail, text[tail:])):
        if not _CLUE.search(part.lower()):
            continue
        words = part.decode(errors="replace")
        for index, line in enumerate(words.split("\n")):
            if "mod2vqls name:" in line or not _CLUE.search(line.lower().encode()):
                continue
            line = line[:400].strip().strip('",;')
            for found in re.finditer(_NAMED, line, re.IGNORECASE):
                order = re.sub("[ {]", "", found[found.lastindex or 0])
                if order in ours or _is_group(found):
                    continue
                mention = Mention(order, text.count(b"\n", 0, start) + index + 1)
                if _is_declaration(found, order):
                    raise mention.error()
                first = first or mention
    return first


def order_given(text: bytes) -> Mention | None:
    """'q = 3' above a table, which may be a field's order."""
    found = re.search(
        rb'(?m)(?:^|[#%{,])[ \t"]*q"? ?[=:] ?([3-9]|[1-9][0-9]{1,8})[ \t]*(?:[,;}]|$)', text[:2000]
    )
    return found and Mention(found[1].decode(), text.count(b"\n", 0, found.start()) + 1)


def _is_group(found: re.Match[str]) -> bool:
    """Whether Z_n is the group that a binary code was built from."""
    return bool(re.search("[Zℤ]", found[0]) and re.search(_GROUPS, found.string, re.IGNORECASE))


def _is_declaration(found: re.Match[str], order: str) -> bool:
    line = found.string
    if re.search(_BINARY, line, re.IGNORECASE):
        return False
    prime = int(re.split(r"\D", order)[0])
    extends_two = prime & (prime - 1) == 0  # Binary matrices are often made from these fields.
    lead = re.match(r"(?i)(?:over )?", found[0])
    before = line[: found.start() + (lead.end() if lead else 0)]
    return not extends_two or re.search(_DECLARES, before, re.IGNORECASE) is not None
