"""Turn LaTeX's matrices and tables into lines of a plain table."""

import re

from mod2vqls.errors import InputError

_MARKUP = re.compile(
    r"\\(?:begin|end)\{\w+\*?\}(?:\{[lcr|]+\})?|\\(?:left|right)\\?.|\\hline|\\[][]|[$&]"
    r"|\\(?:top|mid|bottom)rule|\\q?quad|\\[pb]mod *\{?2\}?"
)
_MATRIX = re.compile(
    r"(?s)\\begin\{(\w*matrix\*?|array|tabular)\}"
    r"(?:\[([lcr|: ]*)\]|\{((?:[^{}]|\{[^{}]*\}){0,999})\})?"
    r"((?:(?!\\begin\{).)*?)\\end\{\1\}"
)
_NAMED = re.compile(r"(?:\\\w+(?:\{| )?)?\b([A-Za-z]\w*)\}?(?:_\{?\w+\}?)?\s*&?=\s*$")


def as_table(text: str) -> str:
    pieces, at, seen = [], 0, False
    for found in _MATRIX.finditer(text):
        before = _MARKUP.sub(" ", text[at : found.start()])
        body, at = _with_bar(found[4], found[2] or found[3] or ""), found.end()
        if not re.search(r"(?<![\w{])[0-9]", body):  # The unknowns, as in A x = b.
            pieces.append(before + "\n" * found[0].count("\n"))
            continue
        tail = max(0, len(before.rstrip()) - 60)
        name = _NAMED.search(before, tail)
        equated = before.rstrip().endswith("=")
        if equated:
            before = before[: name.start()] if name else before.rstrip()[:-1]
            before = before.rstrip(" ,.;") + "\n" * text[found.start() - 1 : found.start()].count(
                "\n"
            )
            is_b = (name and name[1] in ("b", "rhs")) or (seen and (not name or name[1] == "x"))
            before += "\nb = " if is_b else ""
        is_a = bool(name and name[1] in ("A", "H"))
        if seen and not is_a and not before.endswith("\nb = "):
            line = text.count("\n", 0, found.start()) + 1
            raise InputError("a second matrix starts here; call it 'b =' if it is b", line=line)
        if seen and is_a:
            before += "\nA =\n"
        elif before.rpartition("\n")[2].strip() not in ("", "b ="):
            before += "\n"
        pieces.append(before + body)
        seen = True
    text = "".join([*pieces, re.sub(r"^((?:[\s$]|\\right\\?.)*)[.,]", r"\1", text[at:])])
    text = re.sub(r"\\(?:mid|vert|vline|[bB]igg?\|)(?![a-z])", "|", text)
    text = re.sub(r"\\(?:mathbf|textbf|mathtt|texttt|text|mathrm)\{(\w+)\}", r"\1", text)
    return _MARKUP.sub(" ", re.sub(r"\\\\(?:\[[0-9.]+\w\w\])?[ \t]*\n?", "\n", text))


def _with_bar(body: str, columns: str) -> str:
    """Spell out a rule that sets off the last column, as in {cc|c}. Others only part blocks."""
    columns = re.sub(r"\*\{?([0-9]{1,3})\}?\{([lcr])\}", lambda run: run[2] * int(run[1]), columns)
    groups = re.sub(r"[^lcr|]", "", re.sub(r"[@!]\{[^{}]*\}", "", columns.replace(":", "|")))
    parts = [part for part in groups.split("|") if part]
    ruled = all(len(part) == 1 for part in parts) and (len(parts) > 2 or groups[:1] == "|")
    if len(parts) < 2 or len(parts[-1]) > 1 or ruled:
        return body
    return "\\\\".join(" | ".join(row.rsplit("&", 1)) for row in body.split("\\\\"))
