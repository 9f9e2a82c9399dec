"""The text that Octave's `save` writes: variables under '# name:' and '# type:' lines."""

import re
from collections.abc import Iterator
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from mod2vqls.errors import InputError
from mod2vqls.formats.arrays.variables import Variable, system_among
from mod2vqls.formats.limits import check_shape
from mod2vqls.formats.parsed import Options, Parsed
from mod2vqls.formats.sample import Sample
from mod2vqls.formats.text.entries import assemble, positions
from mod2vqls.formats.text.lines import LARGE, shown, sizes
from mod2vqls.formats.text.scan import scan
from mod2vqls.support.text import counted

EXAMPLE = b"# name: A\n# type: matrix\n# rows: 2\n# columns: 3\n 1 0 1\n 0 1 1\n"

_OPENING = re.compile(rb"(?m)^[ \t]*[#%] *name: *(\S+)\s*\n[ \t]*[#%] *type: *(.*)")
_KEY = re.compile(rb"\s*[#%] *([\w ]+): *(.*)")
_NUMERIC = (
    r"(?:sparse )?(?:bool |float |u?int[0-9]+ )?(?:diagonal |permutation )?(?:matrix|scalar)|bool"
)


class _Block(NamedTuple):
    name: str
    kind: str
    keys: dict[str, str]
    body: bytes
    line: int
    body_line: int


def recognise(sample: Sample) -> bool:
    """Octave's own keys must follow: a table's comments may give a name and a type as well."""
    opening = _OPENING.search(sample.data, 0, 4000)
    if opening is None:
        return False
    if b"Created by Octave" in sample.data[: opening.start()]:
        return True
    kind = opening[2].decode(errors="replace").strip().removeprefix("global ")
    keys = rb"\s*[#%] *(?:rows: *[0-9]+\s*[#%] *columns|nnz|ndims|size|elements):"
    sized = re.match(keys, sample.data[opening.end() : opening.end() + 200])
    known = re.fullmatch(rf"{_NUMERIC}|(?:sq_)?string|cell|(?:scalar )?struct", kind)
    return bool(known and (sized or kind in ("scalar", "bool")))


def parse(text: bytes, options: Options) -> Parsed:
    variables: dict[str, Variable] = {}
    owners: list[list[Any]] = []  # Each open struct or cell, and how many members it still has.
    for block in _blocks(text):
        while owners and owners[-1][1] <= 0:
            owners.pop()
        name = block.name
        if owners:
            owners[-1][1] -= 1
            name = f"{owners[-1][0]}.{name}"[-200:]
        if "struct" in block.kind or block.kind == "cell":
            members = re.search(rb"length: *([0-9]{1,9})", block.body)
            cells = block.kind == "cell"
            owners.append(
                [
                    name,
                    np.prod(_shape(block), dtype=float)
                    if cells
                    else int(members[1])
                    if members
                    else 0,
                ]
            )
        elif "<" not in name:
            if name in variables:
                raise InputError(f"the variable {shown(name)} is saved twice", line=block.line)
            shape = _shape(block) if re.fullmatch(_NUMERIC, block.kind) else None
            variables[name] = Variable(shape, partial(_load, block, options.words), block.line)
    if not variables:
        raise InputError("expected a matrix under Octave's '# name:' and '# type:' lines", line=1)
    return system_among(variables, options)


def _blocks(text: bytes) -> Iterator[_Block]:
    openings = list(_OPENING.finditer(text))
    line, counted_to = 1, 0
    for opening, following in zip(openings, [*openings[1:], None], strict=False):
        line += text.count(b"\n", counted_to, opening.start())
        counted_to, at, keys = opening.start(), opening.end(), {}
        end = following.start() if following else len(text)
        while key := _KEY.match(text, at, end):
            keys[key[1].decode().strip()] = key[2].decode(errors="replace").strip()
            at = key.end()
        name, kind = (group.decode(errors="replace").strip() for group in opening.groups())
        body_line = line + text.count(b"\n", opening.start(), at)
        yield _Block(name, kind.removeprefix("global "), keys, text[at:end], line, body_line)


def _shape(block: _Block) -> tuple[int, ...]:
    keys = block.keys
    if "ndims" in keys:
        words = block.body.lstrip()[:200].partition(b"\n")[0].decode(errors="replace").split()
    elif "size" in keys:
        words = [keys["size"]] * 2
    else:
        words = [keys.get("rows", "1"), keys.get("columns", "1")]
    return tuple(sizes(words, block.line))


def _load(block: _Block, exact: bool) -> Any:
    if not re.fullmatch(_NUMERIC, block.kind):
        if "string" in block.kind:
            return [
                line.decode(errors="replace").strip()
                for line in block.body.split(b"\n")
                if line.strip() and line[:1] != b"#"
            ]
        raise InputError(f"{shown(block.name)} is a {shown(block.kind)}, not a real matrix")
    shape = _shape(block)
    if len(shape) != 2:
        raise InputError(f"{shown(block.name)} must have two dimensions, not {len(shape)}")
    rows, cols = shape
    check_shape(rows, cols)
    if block.name == "probabilities":
        return block.body.decode(errors="replace").split()
    numbers = scan(b"\n" * (block.body_line - 1) + block.body, comments=b"#%").complete()
    values = numbers.values[2 * ("ndims" in block.keys) :]
    if exact and (values >= LARGE).any():
        raise InputError("a word has ten digits or more; give b with --rhs, as a list")

    def expect(count: int) -> None:
        if len(values) != count:
            raise InputError(
                f"{shown(block.name)} has {counted(len(values), 'number')}, but declares {count:,}"
                + ": it is truncated" * (len(values) < count)
            )

    if "sparse" in block.kind:
        expect(3 * sizes([block.keys.get("nnz", "")], block.line)[0])
        table = numbers.table(3, "3 numbers (row, column, value)")
        if exact and table[:, 2].max(initial=0) > 1:
            raise InputError("a sparse matrix holds a word; save it with full()")
        return assemble((rows, cols), *positions(numbers, table, (rows, cols)), table[:, 2])[0]
    if "diagonal" in block.kind or "permutation" in block.kind:
        expect(min(rows, cols))
        steps = np.arange(len(values), dtype=np.int32)
        if "diagonal" in block.kind:
            return assemble((rows, cols), steps, steps, values)[0]
        if not np.array_equal(np.sort(values), steps + 1):
            raise InputError(f"{shown(block.name)} is not a permutation")
        places = (values - 1, steps) if block.keys.get("orient") == "c" else (steps, values - 1)
        return assemble((rows, cols), *places)[0]
    expect(rows * cols)
    if "ndims" in block.keys:
        return values.reshape(shape, order="F")
    return numbers.table(cols, counted(cols, "number")) if cols else values.reshape(shape)
