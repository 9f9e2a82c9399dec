"""The one way in which factoring a valid number can fail."""

from typing import Any

from mod2vqls.errors import InputError


class NotSplitError(InputError):
    """The method gave no vector that splits the number. `matrix` is what it was given."""

    def __init__(self, message: str, matrix: Any = None) -> None:
        super().__init__(message)
        self.matrix = matrix
