"""One sheet of an Excel workbook, laid out like dense text. A sheet's row counts as a line."""

import io
import warnings
from collections.abc import Iterator
from contextlib import closing
from typing import Any

from mod2vqls.errors import InputError
from mod2vqls.formats.parsed import Options, Parsed
from mod2vqls.formats.sample import Sample
from mod2vqls.formats.stream import unpack
from mod2vqls.formats.stream.decode import plain_forms
from mod2vqls.formats.table.cells import NUMBERS, TEXT, Kinds, Row, count
from mod2vqls.formats.table.layout import read_table
from mod2vqls.formats.text.fields import check_declarations
from mod2vqls.support.importing.extras import require

_MAX_ROWS = 1_048_576
_MAX_CELLS = 50_000_000
_EXACT_BELOW = 10**15


def recognise(sample: Sample) -> bool:
    return unpack.is_zip(sample.data) and unpack.zip_format(sample.data) == "xlsx"


def parse(data: bytes, options: Options) -> Parsed:
    openpyxl = require("openpyxl", "xlsx", "reading an .xlsx workbook")
    unpack.open_zip(data)
    with unpack.damaged("workbook"), warnings.catch_warnings():
        warnings.simplefilter("ignore")  # About styles and extensions, which hold no values.
        book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
        with closing(book):
            sheet = _choose(book.worksheets, options.sheet)
            rows = list(_rows(sheet))
        _refuse_unsaved_formulas(openpyxl, data, sheet.title, rows)
    titles = {
        row.line: " ".join(row.filled()).replace("\n", " ")
        for row in rows[:20]
        if TEXT in row.kinds
    }
    check_declarations(
        "\n".join(titles.get(line, "") for line in range(1, 100)).encode(errors="replace")
    )
    parsed = read_table(rows, options)
    if options.sheet is None and len(book.sheetnames) > 1:
        parsed.notes.append(f"read the sheet {sheet.title!r}, the only visible one with numbers")
    return parsed


def _choose(sheets: list[Any], wanted: str | None) -> Any:
    titles = ", ".join(repr(sheet.title) for sheet in sheets)
    if wanted is not None:
        for sheet in sheets:
            if sheet.title.casefold() == str(wanted).casefold():
                return sheet
        raise InputError(f"the workbook has no sheet {wanted!r}, only {titles}")
    visible = [sheet for sheet in sheets if sheet.sheet_state == "visible"]
    filled = [sheet for sheet in visible if any(map(_is_numeric, _rows(sheet)))]
    if len(filled) > 1:
        raise InputError(f"the workbook has the sheets {titles}; choose one with --sheet")
    return (filled or visible or sheets)[0]


def _is_numeric(row: Row) -> bool:
    return count(row.kinds, NUMBERS) >= max(1, row.kinds.count(TEXT))


def _values(sheet: Any) -> Iterator[tuple[int, tuple[Any, ...]]]:
    sheet.reset_dimensions()  # Some programs declare a wrong size.
    seen = 0
    for number, values in enumerate(sheet.iter_rows(values_only=True), 1):
        seen += len(values)
        if number > _MAX_ROWS or seen > _MAX_CELLS:
            raise InputError(
                f"the sheet is past the limit of {_MAX_ROWS:,} rows or {_MAX_CELLS:,} cells",
                line=number,
            )
        yield number, values


def _rows(sheet: Any) -> Iterator[Row]:
    kinds = Kinds()
    for number, values in _values(sheet):
        cells = [_text(value) for value in values]
        if found := kinds.of(cells):
            yield Row(number, found, cells.copy)


def _text(value: object) -> str:
    """A number is spelled with a decimal point, so that 110 is never taken for three bits."""
    if value is None:
        return ""
    if isinstance(value, bool) or not isinstance(value, int | float):
        return plain_forms(str(value))
    if abs(value) >= _EXACT_BELOW:  # Excel keeps 15 digits.
        return f"{value:.15e}"
    return str(value) if value in (0, 1) else repr(float(value))


def _refuse_unsaved_formulas(openpyxl: Any, data: bytes, title: str, rows: list[Row]) -> None:
    """A formula that no spreadsheet has calculated looks like an empty cell."""
    archive = unpack.open_zip(data)
    parts = (name for name in archive.namelist() if name.startswith("xl/worksheets/"))
    if not any(b"f>" in unpack.zip_member(archive, name) for name in parts):
        return
    kinds = {row.line: row.kinds for row in rows}
    with closing(openpyxl.load_workbook(io.BytesIO(data), read_only=True)) as book:
        for number, values in _values(book[title]):
            for column, value in enumerate(values):
                if value is not None and kinds.get(number, b"")[column : column + 1] in b"_":
                    formula = not isinstance(value, str) or value.startswith("=")
                    if formula and '""' not in str(value):
                        raise InputError(
                            f"column {column + 1}: the formula has no saved value; "
                            "open the workbook in a spreadsheet and save it",
                            line=number,
                        )
