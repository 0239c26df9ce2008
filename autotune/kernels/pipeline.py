"""numba's compiler, less what kernels have no use for, which was half of the time to compile.

Kernels hold numbers, arrays and tuples, and neither allocate nor raise. So they need no reference counts, few
of numba's passes, and hardly any of its versions of Python's and NumPy's libraries.
"""

import copy
import operator
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from types import FunctionType
from typing import Any

from numba import types
from numba.core import compiler, typed_passes, untyped_passes
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler_machinery import PassManager
from numba.core.registry import cpu_target
from numba.core.runtime import rtsys
from numba.extending import intrinsic

from autotune.kernels.indexing import Lowering

PASSES = (
    untyped_passes.TranslateByteCode,
    untyped_passes.FixupArgs,
    untyped_passes.IRProcessing,
    untyped_passes.DeadBranchPrune,
    untyped_passes.GenericRewrites,
    untyped_passes.ReconstructSSA,
    typed_passes.NopythonTypeInference,
    typed_passes.PreLowerStripPhis,
    Lowering,
    typed_passes.NoPythonBackend,
)


class Pipeline(compiler.CompilerBase):
    def __init__(self, *arguments: Any) -> None:
        with _few_libraries():
            super().__init__(*arguments)
        self.state.typingctx = _typing_context()

    def compile_extra(self, function: Any) -> Any:
        library = _Part if self.state.flags.no_compile else _Kernel
        self.state.library = library(self.state.targetctx.codegen(), function.__name__)
        self.state.library.enable_object_caching()
        with _few_libraries():
            return super().compile_extra(FunctionType(function.__code__, function.__globals__ | _EXTREMES))

    def define_pipelines(self) -> list[PassManager]:
        manager = PassManager("kernel")
        for each in PASSES:
            manager.add_pass(each)
        manager.finalize()
        return [manager]


@cache
def _typing_context() -> Any:
    """One that remembers the type of each call. numba tries every candidate each time, even for a sum."""
    usual, context = cpu_target.typing_context, copy.copy(cpu_target.typing_context)
    resolve = cache(lambda function, arguments: usual.resolve_function_type(function, arguments, {}))
    context.resolve_function_type = lambda function, arguments, _: resolve(function, tuple(arguments))
    return context


@contextmanager
def _few_libraries() -> Iterator[None]:
    """This holds only while numba's compiler is locked for a kernel. A user's own functions get them all."""
    context = cpu_target.target_context

    def load() -> None:
        from numba.cpython import iterators, mathimpl, numbers, rangeobj, slicing, tupleobj  # noqa: F401
        from numba.np import arrayobj  # noqa: F401

        rtsys.initialize(context)
        for registry in *context._registries, mathimpl.registry:  # intrinsics keep adding to the first
            context.install_registry(registry)

    usual, context.load_additional_registries = context.load_additional_registries, load
    try:
        yield
    finally:
        context.load_additional_registries = usual


class _Kernel(JITCodeLibrary):
    """It is optimised once, with its parts linked in, but for the code that unpacks Python's arguments."""

    def add_linking_library(self, library: Any) -> None:
        if library is not rtsys.library:
            super().add_linking_library(library)

    def add_ir_module(self, module: Any) -> None:
        for function in module.functions:
            if module.name == "wrapper" and function.blocks:
                function.attributes |= {"noinline", "optnone"}
        super().add_ir_module(module)

    def _optimize_functions(self, module: Any) -> None:
        pass

    def _optimize_final_module(self) -> None:
        passes, builder = self._codegen._module_pass_manager()
        passes.run(self._final_module, builder)


class _Part(_Kernel):
    """Code that is only linked into other code."""

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True


def _extreme(beats: Any) -> Any:
    """`max` or `min` of two numbers. numba compiles its own as functions, for each pair of types."""

    @intrinsic
    def apply(typer: Any, a: Any, b: Any) -> Any:
        kind = typer.unify_types(types.unliteral(a), types.unliteral(b))

        def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
            second_wins = context.get_function(beats, types.boolean(kind, kind))(builder, args[::-1])
            return builder.select(second_wins, args[1], args[0])

        return kind(kind, kind), emit

    return apply


_EXTREMES = {"max": _extreme(operator.gt), "min": _extreme(operator.lt)}
