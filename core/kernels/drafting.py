"""From a kernel's Python to its draft: LLVM code that is not optimised, and that only names its callees."""

from collections.abc import Callable
from typing import Any

from numba import types
from numba.core import compiler, typed_passes, untyped_passes
from numba.core.registry import CPUDispatcher

from flowgap.core.kernels import recall
from flowgap.core.kernels.finishing import Draft
from flowgap.core.kernels.lowering import Lowering

_NEEDLESS = (
    untyped_passes.InlineClosureLikes,
    typed_passes.NopythonRewrites,
    typed_passes.IRLegalization,
    typed_passes.AnnotateTypes,
)
"""Costly passes that serve closures, arithmetic on whole arrays, reference counts and listings. Kernels have none."""


class Drafter(CPUDispatcher):  # type: ignore[misc]
    """A kernel as other kernels call it, with a draft for each combination of argument types."""

    def __init__(self, function: Callable[..., Any], options: dict[str, Any]) -> None:
        super().__init__(function, locals={}, targetoptions=options, pipeline_class=_Pipeline)

    def draft(self, arguments: tuple[Any, ...]) -> Any:
        """numba's `CompileResult`, whose library is a `Draft`."""
        self.compile(arguments)
        return self.overloads[arguments]

    def get_call_template(self, arguments: Any, keywords: Any) -> Any:
        """Type a call by its arguments' plain types. numba would otherwise compile a copy for each constant passed.

        LLVM's inlining makes better use of constants.
        """
        return super().get_call_template(tuple(map(types.unliteral, arguments)), keywords)

    def add_overload(self, compiled: Any) -> None:
        """Register a draft. numba finds a callee by its entry point, and a draft has none, so its library stands in."""
        compiled.library.symbol = compiled.fndesc.llvm_func_name
        self.targetctx.insert_user_function(compiled.library, compiled.fndesc, [compiled.library])
        self.overloads[tuple(compiled.signature.args)] = compiled._replace(entry_point=compiled.library)


class _Pipeline(compiler.CompilerBase):  # type: ignore[misc]
    def define_pipelines(self) -> list[Any]:
        state = self.state
        state.flags.no_compile = True
        state.typingctx = state.targetctx.typing_context = recall.CONTEXT
        state.library = Draft(state.targetctx.codegen(), state.func_id.func_qualname, state.flags.forceinline)
        pipeline = compiler.DefaultPassBuilder.define_nopython_pipeline(state)
        pipeline.passes = [
            (Lowering if step is typed_passes.NativeLowering else step, purpose)
            for step, purpose in pipeline.passes
            if step not in _NEEDLESS
        ]
        pipeline.finalize()
        return [pipeline]
