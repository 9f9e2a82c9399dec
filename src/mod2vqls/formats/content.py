"""From a file's bytes to what they hold, with the doubts that apply to every format."""

from mod2vqls.errors import InputError
from mod2vqls.formats import detect, limits
from mod2vqls.formats.catalogue import FORMATS
from mod2vqls.formats.parsed import Options, Parsed, Stray
from mod2vqls.formats.stream.decode import decode
from mod2vqls.formats.text.fields import check_declarations, order_given
from mod2vqls.formats.text.generators import calls_it_generator
from mod2vqls.formats.text.lines import lines, shown

_OPTIONS = {
    "sheet": "workbooks",
    "lift": "tables of shifts",
    "base": "lists of indices",
    "columns": "rows that do not show their width",
    "variable": "files of named arrays",
}
_TITLED = (
    "dense",
    "csv",
    "bits",
    "mtx",
    "indices",
    "triples",
    "sms",
    "qc",
    "alist",
    "hex",
    "integers",
)
"""The formats of one matrix, which a title or a comment may name."""


def parse(data: bytes, options: Options, *, quiet: bool = False) -> tuple[str, Parsed]:
    """The name of the format of uncompressed content, and what it holds.

    Naming the format, or `quiet`, says that entries are meant to count by their parity.
    """
    format, assumed, mention = options.format or detect.binary_format(data), False, None
    if format is None or not FORMATS[format].binary:
        data, assumed = decode(data, options.encoding)
        if next(lines(data), None) is None:
            raise InputError("the file is empty", line=1)
        format = format or detect.text_format(data, "qc" if options.lift else None)
        if options.vector and format == "equations":  # Such as 'b = 110'.
            format = "dense"
        words = getattr(FORMATS[format].load(), "without_free_text", bytes)(data)
        if format != "pauli":
            mention = check_declarations(words, qubits=options.stabilizers or options.gauges)
        if format in ("dense", "csv", "json"):
            mention = mention or order_given(words)
    _check_options(format, options)
    parsed: Parsed = FORMATS[format].load().parse(data, options)
    limits.check_shape(*parsed.A.shape)
    if format in _TITLED and parsed.kind is None and calls_it_generator(data):
        parsed.kind = "generator"
    if assumed and not all(name.isascii() for name in parsed.names or ()):
        parsed.warnings.append(
            "the file is not Unicode, so its names were read as Windows-1252; "
            "--encoding names another code page"
        )
    if mention and parsed.stray:
        raise mention.error()
    if options.format is None and not quiet:
        if mention:
            parsed.warnings.append(
                f"line {mention.line} speaks of GF({mention.order}), but the matrix was read over "
                f"GF(2); --format {format} says that this is meant"
            )
        if parsed.stray:
            parsed.warnings.append(_parity_warning(parsed.stray, format, options.vector))
    return format, parsed


def _check_options(format: str, options: Options) -> None:
    for option, purpose in _OPTIONS.items():
        if getattr(options, option) is not None and option not in FORMATS[format].takes:
            takers = ", ".join(name for name, entry in FORMATS.items() if option in entry.takes)
            raise InputError(
                f"--{option} is for {purpose} (--format {takers}), "
                f"but the file was taken as {FORMATS[format].title}"
            )


def _parity_warning(stray: Stray, format: str, vector: bool) -> str:
    if vector or not stray.rows:
        guess = "b may hold words (solve --words)"
    elif likely := detect.resembling(stray.rows):
        guess = "the file may be " + " or ".join(map(_how_to_read, likely))
    else:
        guess = (
            "the file may be over another field, or list indices or shifts (--format indices, qc)"
        )
    place = "" if stray.line is None else f"line {stray.line}: "
    settle = "naming the matrix's --format" if vector else f"--format {format}"
    return (
        f"{place}the entry {shown(stray.entry)} is not 0 or 1, and counts by its parity; "
        f"{guess}; {settle} says that parity is meant"
    )


def _how_to_read(format: str) -> str:
    flags = "".join(f", --{option}" for option in FORMATS[format].takes[:1])
    return f"{FORMATS[format].title} (--format {format}{flags})"
