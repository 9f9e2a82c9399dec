"""The public functions, a file a family. They check, delegate and wrap, and hold no algorithm."""

from mod2vqls.support.importing.lazy import on_first_use

__getattr__ = on_first_use(
    __name__, {"algebra": "inverse rank", "solving": "kernel solve"}, globals()
)
