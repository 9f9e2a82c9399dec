"""Notice that a file calls its matrix a generator, whose rows span a code and do not check it."""

import re

_HEAD_BYTES = 2**12
_WORD = r"(?i:gen(?:erator)?s?(?:[ _-]?mat(?:rix)?)?)"
_NAME = re.compile(rf"G(?:_\w+|[0-9]*)|g|{_WORD}")
_FILE = re.compile(r"(?:^|[-_. ])(?:G|(?i:generator))(?:$|[-_. 0-9])")
_TITLE = re.compile(
    rb"""(?xm)
      (?P<checks> (?i: parity[-_\ ]?check | check[-_\ ]?matrix ) )
    | (?i: generat(?:or|ing)[-_\ ]?mat
         | (?<!random\ )(?<!number\ )(?<!group\ ) \bgenerators?\b (?![-_\ ]*(?:poly|[:=]?\ ?g\())
      )
    | ^[^\w\n]*+ (?:[Mm]atrix\ )? G [^\w\n]*+ $
    """
)
_ASSIGNED = re.compile(rb"(?m)^[ \t>$]*+(?:sage: |julia> )?(\w+)[ \t]*+(?::?=|<-)(?![ \t]*\d+\W*$)")


def names_a_generator(variable: str) -> bool:
    return _NAME.fullmatch(variable) is not None


def is_generator_file(name: str) -> bool:
    return _FILE.search(name) is not None


def calls_it_generator(text: bytes) -> bool:
    """By the name that the matrix is assigned to, or else by what the titles first call it."""
    head = text[:_HEAD_BYTES]
    assigned = {name.decode() for name in _ASSIGNED.findall(head)}
    if "H" in assigned:
        return False
    title = _TITLE.search(re.sub(rb".*mod2vqls name:.*", b"", head))
    return any(map(names_a_generator, assigned)) or bool(title and not title["checks"])
