"""From drafts to machine code, for a kernel that Python calls.

numba would optimise every function and make machine code for it, and then do both again inside each of its callers.
Here the drafts of a kernel and of all that it calls are joined, and LLVM goes over them once.
"""

from typing import Any

import numba
from llvmlite import binding as llvm
from numba.core.codegen import JITCodeLibrary


class Draft(JITCodeLibrary):  # type: ignore[misc]
    """The LLVM code of one function, and the libraries of its callees."""

    def finalize(self) -> None:
        self._finalized = True

    def _optimize_functions(self, module: Any) -> None:
        module.data_layout = str(self.codegen.target_data)

    def _get_module_for_linking(self) -> Any:
        """The function with all that it calls. Each may be defined again by whatever this is linked to."""
        joined = self._final_module.clone()
        for library in reversed(_callees_first(self, {})):
            if not isinstance(library, Draft):
                joined.link_in(library._get_module_for_linking(), preserve=True)
            elif library is not self:
                joined.link_in(library._final_module, preserve=True)
        for symbol in _definitions(joined):
            if symbol.linkage == llvm.Linkage.external:
                symbol.linkage = llvm.Linkage.linkonce_odr
        return joined


def _callees_first(library: Any, found: dict[Any, None]) -> dict[Any, None]:
    if library not in found:
        for callee in library._linking_libraries if isinstance(library, Draft) else ():
            _callees_first(callee, found)
        found[library] = None
    return found


class _Program(JITCodeLibrary):  # type: ignore[misc]
    """A kernel, its callees, and the wrapper that Python calls."""

    def __init__(self, draft: Any) -> None:
        super().__init__(draft.library.codegen, draft.library.name)
        description = draft.fndesc
        self._exports = {description.llvm_cpython_wrapper_name, description.llvm_func_name, description.env_name}
        self.enable_object_caching()
        self.add_linking_library(draft.library)

    def _optimize_functions(self, module: Any) -> None:
        module.data_layout = str(self.codegen.target_data)

    def _optimize_final_module(self) -> None:
        module = self._final_module
        # Private names stay out of the process's one table of symbols, where they would hide those of other programs.
        for symbol in _definitions(module):
            symbol.linkage = llvm.Linkage.external if symbol.name in self._exports else llvm.Linkage.private
        options = llvm.create_pipeline_tuning_options(speed_level=int(numba.config.OPT))
        options.loop_vectorization, options.slp_vectorization = True, False
        builder = llvm.create_pass_builder(self.codegen._tm, options)
        builder.getModulePassManager().run(module, builder)


def _definitions(module: Any) -> list[Any]:
    return [symbol for symbol in (*module.functions, *module.global_variables) if not symbol.is_declaration]


def finished(draft: Any, arguments: tuple[Any, ...]) -> Any:
    """The `CompileResult` of a draft, as machine code that Python calls with arguments of these types."""
    context, program = draft.target_context, _Program(draft)
    with context.push_code_library(program):
        context.create_cpython_wrapper(program, draft.fndesc, draft.environment, draft.call_helper, release_gil=True)
    entry_point = context.get_executable(program, draft.fndesc, draft.environment)
    signature = draft.signature.return_type(*arguments)
    return draft._replace(library=program, entry_point=entry_point, signature=signature, type_annotation=None)
