"""Rewrite calls that give a matrix's size and a flat list, as Magma, Sage, SymPy and R have."""

import re

from mod2vqls.errors import InputError

_RING = r"(?:[A-Za-z]\w*+(?:\([0-9^* ]+\))?)"
_SIZE = r"([0-9]{1,9})\s*+(?:,\s*+([0-9]{1,9})\s*+)?"
_LIST = rf"\[(?:\s*{_RING}\s*\|)?([^\[\]]*+|(?:\s*+\[[^\[\]]*+\]\s*+,?)++\s*+)\]"
_CALL = (
    rf"\b([Mm]atrix)\(\s*+(?:{_RING}\s*+,\s*+)?{_SIZE},\s*+{_LIST}\s*+(?:,\s*sparse=\w+)?\)"
    rf"|\b[KR]?(MatrixSpace|MatrixAlgebra|MatrixRing)\(\s*+{_RING}\s*+,\s*+{_SIZE}\)\s*+"
    rf"(?:!\s*+|(?:\.matrix)?(\()\s*+){_LIST}(?(8)\s*\))"
)
_R_CALL = r"\bmatrix\(\s*+(?:data\s*=\s*)?c\(([^()]*+)\)([^()]*+)\)"
_FIELD_NAMED = (
    r"(?m)^[ \t]*(?:sage: |> )?(\w+)(?:<\w+>)?[ \t]*:?=[ \t]*"
    r"(?:GF|FiniteField|GaloisField)\(2\)[ \t]*;?"
)
_TYPED = r"\b(?:Bool|U?Int[0-9]*|Float[0-9]+|Any)(?=\[)"


def nested(text: str) -> str:
    """`text` with each such call as a list of rows, on the lines where they stood."""
    if sparse := re.search(r"\bsparse\(\s*\[[^\[\]]*\]\s*,\s*\[", text):
        raise InputError(
            "sparse(...) lists rows, columns and values; print the matrix in full, or save them "
            "as three columns for --format triples",
            line=text.count("\n", 0, sparse.start()) + 1,
        )
    for name in set(re.findall(_FIELD_NAMED, text)[:4]):
        text = re.sub(rf"(?<=atrix\(|ector\(){name}\s*,", "GF(2),", text)
    text = re.sub(_TYPED, "", re.sub(_FIELD_NAMED, "", text))
    if "atrix" in text:
        text = re.sub(_R_CALL, _by_r, re.sub(_CALL, _by_rows, text, count=2), count=2)
    return re.sub(r"(?m)(?:^|(?<=<-))[ \t]*+c(?=\()", " ", text)


def _by_rows(call: re.Match[str]) -> str:
    name, first, second, listed = call.group(1, 2, 3, 4) if call[1] else call.group(5, 6, 7, 9)
    line = call.string.count("\n", 0, call.start()) + 1
    entries = re.findall(r"[^\s,\[\]]+", listed)
    rows = int(first)
    cols = int(second) if second else len(entries) // max(rows, 1)
    if not second and rows != cols and name == "Matrix" and "[" not in listed:
        if not call.string[: call.start()].rstrip().endswith(":="):
            raise InputError(
                f"{first} is the columns in Magma and the rows in Sage; give both sizes", line=line
            )
        rows, cols = cols, rows
    _check(len(entries), rows, cols, line)
    if "[" in listed:
        if listed.count("[") != rows:
            raise InputError(f"the matrix does not have its {rows} rows", line=line)
        return _padded(f"[{listed}]", call)
    return _padded(_spelled([entries[i : i + cols] for i in range(0, rows * cols, cols)]), call)


def _by_r(call: re.Match[str]) -> str:
    """R fills a matrix column by column, unless told otherwise."""
    line = call.string.count("\n", 0, call.start()) + 1
    entries = [entry.removesuffix("L") for entry in re.findall(r"[^\s,]+", call[1])]
    pairs = [re.sub(r"\s", "", part).rpartition("=") for part in call[2].split(",")[1:]]
    given = {key: value for key, _, value in pairs if key}
    free = [key for key in ("nrow", "ncol", "byrow") if key not in given]
    given.update(zip(free, (value for key, _, value in pairs if not key), strict=False))
    by_row = given.pop("byrow", "F")
    counts = all(re.fullmatch("[1-9][0-9]{0,8}", value) for value in given.values())
    if (
        not given
        or set(given) - {"nrow", "ncol"}
        or not counts
        or by_row not in ("T", "TRUE", "F", "FALSE")
    ):
        raise InputError("expected nrow, ncol and byrow as plain values", line=line)
    rows = int(given["nrow"]) if "nrow" in given else len(entries) // int(given["ncol"])
    cols = int(given["ncol"]) if "ncol" in given else len(entries) // rows
    _check(len(entries), rows, cols, line)
    table = [
        entries[i * cols : (i + 1) * cols] if by_row[0] == "T" else entries[i::rows]
        for i in range(rows)
    ]
    return _padded(_spelled(table), call)


def _check(count: int, rows: int, cols: int, line: int) -> None:
    if not count or count != rows * cols:
        raise InputError(f"{count} entries do not fill a {rows} x {cols} matrix", line=line)


def _spelled(rows: list[list[str]]) -> str:
    return f"[[{'], ['.join(map(', '.join, rows))}]]"


def _padded(text: str, call: re.Match[str]) -> str:
    return text + "\n" * (call[0].count("\n") - text.count("\n"))
