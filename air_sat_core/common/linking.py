"""Has Numba optimise a kernel and all that it calls as one program.

Left alone, it optimises and assembles each kernel again for every caller above it, and wraps each for Python. Here a
kernel that another calls is only translated. That halves a first run, and lets LLVM drop the arguments that go unused.
"""

from collections.abc import Callable
from typing import Any

from numba.core import codegen, compiler, registry, types
from numba.core.types import misc

_HOOKS = ("_optimize_final_module", "_optimize_functions", "_get_module_for_linking")
IS_SUPPORTED = all(hasattr(codegen.JITCodeLibrary, name) for name in _HOOKS)
"""These are not public, so a later Numba may lack them."""


class _Part(codegen.JITCodeLibrary):  # type: ignore[misc]
    def _optimize_functions(self, module: Any) -> None:
        module.data_layout = self._codegen._data_layout

    def finalize(self) -> None:
        self._finalized = True

    def _get_module_for_linking(self) -> Any:
        """For a caller that is not ours, and expects to find the callees in it."""
        return _with_callees(super()._get_module_for_linking().clone(), self)


def _callees_first(library: Any, found: dict[Any, None]) -> dict[Any, None]:
    for callee in library._linking_libraries:
        if callee not in found:
            if isinstance(callee, _Part):
                _callees_first(callee, found)
            found[callee] = None
    return found


def _with_callees(module: Any, library: Any) -> Any:
    """Each is linked once, and after its callers: the linker drops a function that nothing has called yet."""
    for callee in reversed(_callees_first(library, {})):
        module.link_in(codegen.JITCodeLibrary._get_module_for_linking(callee), preserve=True)
    return module


class _Program(codegen.JITCodeLibrary):  # type: ignore[misc]
    def finalize(self) -> None:
        _with_callees(self._final_module, self)
        self._linking_libraries.clear()
        super().finalize()

    def _optimize_final_module(self) -> None:
        for function in self._final_module.functions:
            if function.linkage.name == "linkonce_odr" and function.name.startswith("_ZN"):
                function.linkage = "internal"
        super()._optimize_final_module()


class _PartCompiler(compiler.Compiler):  # type: ignore[misc]
    def define_pipelines(self) -> Any:
        self.state.flags.no_compile = True
        self.state.library = _Part(self.state.targetctx.codegen(), "part")
        return super().define_pipelines()


class _ProgramCompiler(compiler.Compiler):  # type: ignore[misc]
    def define_pipelines(self) -> Any:
        self.state.library = _Program(self.state.targetctx.codegen(), "program")
        self.state.library.enable_object_caching()
        return super().define_pipelines()


class _Callee(registry.CPUDispatcher):  # type: ignore[misc]
    def get_call_template(self, args: Any, kws: Any) -> Any:
        # Numba would compile it anew for each constant that another kernel passes.
        return super().get_call_template(tuple(map(misc.unliteral, args)), kws)

    def add_overload(self, result: Any) -> None:
        result = result._replace(entry_point=object())  # It has no machine code, but callers need a key to find it by.
        self.targetctx.insert_user_function(result.entry_point, result.fndesc, [result.library])
        self.overloads[tuple(result.signature.args)] = result


class _Entry(registry.CPUDispatcher):  # type: ignore[misc]
    """What Python calls. Another kernel sees its `callee` in its place."""

    callee: _Callee

    @property
    def _numba_type_(self) -> Any:
        return types.Dispatcher(self.callee)


def linked(function: Callable[..., Any], **options: object) -> Any:
    """As `numba.njit(cache=True, **options)(function)`."""
    options |= {"nopython": True}
    entry = _Entry(function, targetoptions=options, pipeline_class=_ProgramCompiler)
    entry.callee = _Callee(function, targetoptions=options | {"no_cpython_wrapper": True}, pipeline_class=_PartCompiler)
    entry.enable_caching()
    return entry
