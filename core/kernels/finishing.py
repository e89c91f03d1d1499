"""From drafts to machine code, for a kernel that Python calls.

numba would optimise every function and make machine code for it, and then do both again inside each of its callers.
Here a kernel's draft is joined with those of its callees, and LLVM goes over them once. A large callee is the
exception. Its body would not be copied into a caller anyway, so it gets machine code of its own, which they all share.
"""

from functools import cached_property
from typing import Any, NamedTuple

import numba
from llvmlite import binding as llvm
from numba.core.codegen import JITCodeLibrary

_LARGE = 3000
"""Instructions in a draft and in the callees that are joined to it. About a quarter are left after optimisation."""


class _Unoptimised(JITCodeLibrary):  # type: ignore[misc]
    def _optimize_functions(self, module: Any) -> None:
        module.data_layout = str(self.codegen.target_data)


class Draft(_Unoptimised):
    """The LLVM code of one function. Its callees are other drafts, or libraries of numba's own, such as `max`."""

    def __init__(self, codegen: Any, name: str, inline: bool) -> None:
        super().__init__(codegen, name)
        self._inline, self._instructions, self.symbol = inline, 0, ""

    def add_ir_module(self, module: Any) -> None:
        self._instructions += sum(len(block.instructions) for each in module.functions for block in each.blocks)
        super().add_ir_module(module)

    def finalize(self) -> None:
        self._finalized = True

    @cached_property
    def size(self) -> int:
        joined = (each for each in self._linking_libraries if isinstance(each, Draft) and not each.stands_alone)
        return self._instructions + sum(each.size for each in joined)

    @property
    def stands_alone(self) -> bool:
        return not self._inline and self.size >= _LARGE

    @cached_property
    def parts(self) -> list[Any]:
        """The machine code of the callees that stand alone, each after those that it calls, and last its own."""
        program, parts = _Program(self.codegen, self.name, {self.symbol}), []
        for library in _libraries(self, whole=False):
            if library is not self and isinstance(library, Draft) and library.stands_alone:
                parts += library.parts
            else:
                program.add_llvm_module(_module_of(library))
        program.finalize()
        return [*dict.fromkeys(parts), program]

    def _get_module_for_linking(self) -> Any:
        """Return the draft joined with all its callees, for a caller that numba compiles in its usual way.

        That caller may have some of the definitions already, so they are marked as safe to merge.
        """
        joined, *others = map(_module_of, _libraries(self, whole=True))
        for module in others:
            joined.link_in(module)
        for symbol in _definitions(joined):
            if symbol.linkage == llvm.Linkage.external:
                symbol.linkage = llvm.Linkage.linkonce_odr
        return joined


def _libraries(root: Draft, whole: bool) -> list[Any]:
    """List a draft and its callees, callers first. Unless `whole`, do not look inside a callee that stands alone."""
    found: dict[Any, None] = {}

    def visit(library: Any) -> None:
        if library not in found:
            if isinstance(library, Draft) and (whole or library is root or not library.stands_alone):
                for callee in library._linking_libraries:
                    visit(callee)
            found[library] = None

    visit(root)
    return [*reversed(found)]


def _module_of(library: Any) -> Any:
    return (library._final_module if isinstance(library, Draft) else library._get_module_for_linking()).clone()


class _Program(_Unoptimised):
    """Modules that are optimised together when it is finalised, and of which only the `exports` are seen outside."""

    def __init__(self, codegen: Any, name: str, exports: set[str]) -> None:
        super().__init__(codegen, name)
        self._exports = exports
        self.enable_object_caching()

    def _optimize_final_module(self) -> None:
        # Private names stay out of the process's one table of symbols, where they would hide those of other programs.
        for symbol in _definitions(self._final_module):
            symbol.linkage = llvm.Linkage.external if symbol.name in self._exports else llvm.Linkage.private
        options = llvm.create_pipeline_tuning_options(speed_level=int(numba.config.OPT))
        options.loop_vectorization, options.slp_vectorization = True, False
        builder = llvm.create_pass_builder(self.codegen._tm, options)
        builder.getModulePassManager().run(self._final_module, builder)


def _definitions(module: Any) -> list[Any]:
    return [symbol for symbol in (*module.functions, *module.global_variables) if not symbol.is_declaration]


class Finished(NamedTuple):
    parts: list[Any]  # the libraries of machine code that must be loaded before the wrapper, in this order
    wrapper: Any  # numba's `CompileResult` for the function that Python calls


def finished(draft: Any, arguments: tuple[Any, ...]) -> Finished:
    """Make the machine code for a draft's `CompileResult`, with a wrapper for Python arguments of these types."""
    context, function, parts = draft.target_context, draft.fndesc, draft.library.parts
    wrapper = _Program(context.codegen(), function.qualname, {function.llvm_cpython_wrapper_name, function.env_name})
    with context.push_code_library(wrapper):
        context.create_cpython_wrapper(wrapper, function, draft.environment, draft.call_helper, release_gil=True)
    entry_point = context.get_executable(wrapper, function, draft.environment)
    signature = draft.signature.return_type(*arguments)
    return Finished(parts, draft._replace(library=wrapper, entry_point=entry_point, signature=signature))
