"""Private ways into Numba's compiler. Without them, kernels are only slower to build and run."""

from numba import types
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler, Flags
from numba.core.cpu import CPUTargetOptions
from numba.core.dispatcher import Dispatcher


class _Unbuilt(JITCodeLibrary):  # type: ignore[misc]
    """A helper's code. Numba would optimise it and turn it into machine code alone, and again
    within each helper on the way up to a kernel.
    """

    _put_aside = JITCodeLibrary._get_module_for_linking

    def _optimize_final_module(self) -> None:
        """Keep the code for its callers, and leave none to be built."""
        self._finalized = True
        self._put_aside()
        self._finalized = False
        for function in self._final_module.functions:
            if not function.is_declaration:
                function.linkage = "available_externally"


_DEFAULTS = Flags().values()


class _QuickFlags(Flags):  # type: ignore[misc]
    """Numba compares them at each overload of each operator, and would gather them anew."""

    def values(self) -> dict[str, object]:
        return {**_DEFAULTS, **self._values}


class _HelperCompiler(Compiler):  # type: ignore[misc]
    def __init__(self, *arguments: object) -> None:
        super().__init__(*arguments)
        self.state.library = _Unbuilt(self.state.targetctx.codegen(), "helper")
        if hasattr(self.state.flags, "_values"):
            self.state.flags = _QuickFlags(self.state.flags)


def ignore_constants(function: Dispatcher) -> None:
    """Numba would compile it anew for each constant that a kernel passes, or starts a loop with."""
    if (typing := getattr(function, "get_call_template", None)) is not None:
        function.get_call_template = lambda arguments, keywords: typing(
            tuple(map(types.unliteral, arguments)), keywords
        )


UNCOUNTED = {"_nrt": False} if hasattr(CPUTargetOptions, "_nrt") else {}
"""The options of a function that counts no references,"""
HELPER = {"pipeline_class": _HelperCompiler}
"""and of one that only kernels call."""
