"""A shorter way through numba's compiler, which halves the wait before a first solve.

numba optimises and assembles each helper on its own, and then again in every caller. Once, in the
kernel, is enough. This leans on numba's internals, so other versions take the usual way.
"""

import gc
from typing import Any

import llvmlite.binding as llvm
import numba
from numba.core import codegen, compiler


class _Kernel(codegen.JITCodeLibrary):
    def _optimize_functions(self, module: Any) -> None:
        module.data_layout = self._codegen._data_layout

    def _optimize_final_module(self) -> None:
        tuning = llvm.create_pipeline_tuning_options(speed_level=3)
        # Our loops are a few turns long, so unrolling them costs time both now and when they run.
        tuning.loop_unrolling = tuning.loop_vectorization = tuning.loop_interleaving = False
        builder = llvm.create_pass_builder(self._codegen._tm, tuning)
        passes = builder.getModulePassManager()
        passes.add_refprune_pass()
        passes.run(self._final_module, builder)


class _Helper(_Kernel):
    """Code that only goes into other code, and has no address of its own."""

    codegen = property(lambda self: self)

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True

    def get_pointer_to_function(self, name: str) -> int:
        return 0

    def set_env(self, name: str, environment: Any) -> None:
        pass


class _Compiler(compiler.Compiler):
    def compile_extra(self, function: Any) -> Any:
        state, was_collecting = self.state, gc.isenabled()
        kind = _Helper if state.flags.no_cpython_wrapper else _Kernel
        state.library = kind(state.targetctx.codegen(), function.__name__)
        state.library.enable_object_caching()
        state.flags.no_cfunc_wrapper = True
        gc.disable()  # it would spend a tenth of the time looking through the compiler's objects
        try:
            return super().compile_extra(function)
        finally:
            if was_collecting:
                gc.enable()


OPTIONS = {"pipeline_class": _Compiler} if numba.__version__.startswith("0.68.") else {}
