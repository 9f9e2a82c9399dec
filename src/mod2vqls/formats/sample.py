"""What a format is shown when it is asked whether a file is its own."""

from dataclasses import dataclass
from functools import cached_property
from itertools import islice

from mod2vqls.formats.text.lines import Line, lines

_HEAD_LINES = 12


@dataclass
class Sample:
    """Content whose format is sought: raw for a binary format, decoded for the others."""

    data: bytes

    def first(self, comments: bytes = b"") -> list[Line]:
        """The first few lines that do not start with one of `comments`."""
        return list(islice(lines(self.data, comments), _HEAD_LINES))

    @cached_property
    def head(self) -> list[Line]:
        return self.first(b"#%")

    @cached_property
    def numeric(self) -> list[Line]:
        """The lines of the head that start with a digit."""
        return [line for line in self.head if line.text[:1].isdigit()][:9]
