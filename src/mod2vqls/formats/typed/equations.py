"""Equations in named unknowns, such as 'x0 + x2 = 1' or 'a ^ b ^ 1 = c'."""

from collections.abc import Iterator

from mod2vqls.errors import InputError
from mod2vqls.formats.algebra.looks import are_equations
from mod2vqls.formats.limits import check_line_count
from mod2vqls.formats.parsed import Options, Parsed
from mod2vqls.formats.sample import Sample
from mod2vqls.formats.text.entries import row_lists
from mod2vqls.system import System


def recognise(sample: Sample) -> bool:
    return are_equations([line.text for line in sample.head])


def parse(data: bytes, options: Options) -> Parsed:
    # Detection imports this module for every table, so the grammar is loaded only here.
    from mod2vqls.formats.algebra.source import statements
    from mod2vqls.formats.algebra.terms import Equations

    check_line_count(data)
    text = data.decode(errors="replace")
    system = Equations(text, options)
    notes: list[str] = []
    for line, statement, declares in statements(text, notes):
        (system.declare if declares else system.add)(statement, line)
    parsed = system.parsed()
    parsed.notes += notes
    return parsed


def dump(system: System, options: Options) -> Iterator[bytes]:
    if system.b is None:
        raise InputError("equations need b; give it with --rhs, or write Matrix Market")
    names = system.names or [f"x{j}" for j in range(system.A.shape[1])]
    yield f"variables: {' '.join(names)}\n".encode()
    for columns, bit in zip(row_lists(system.A, 0), system.b.tolist(), strict=True):
        yield f"{' + '.join(names[j] for j in columns) or 0} = {bit}\n".encode()
