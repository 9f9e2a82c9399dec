"""Dense text."""

import re

import numpy as np

from mod2vqls.formats._parsed import Options, Parsed


def parse(text: bytes, options: Options) -> Parsed:
    rows = [re.findall(rb"\d", line) for line in text.splitlines() if line[:1] not in b"#"]
    A = np.array([[int(cell) for cell in row] for row in rows], np.uint8)
    return Parsed(A[:, :-1], A[:, -1]) if b"|" in text else Parsed(A)
