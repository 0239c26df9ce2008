"""Parts of kernels, which are translated once for each signature and get machine code only within a kernel.

numba's `register_jitable` optimises each part and makes machine code for it that nothing calls, at each level
of nesting, and passes a named tuple as a hundred separate numbers. That was a third of the time to compile.
"""

from collections.abc import Callable
from functools import cache, wraps
from typing import Any

from numba import types
from numba.core import compiler, typing
from numba.core.cpu import FastMathOptions
from numba.core.registry import cpu_target
from numba.extending import lower_builtin, models, register_model, type_callable

from autotune.kernels.pipeline import Pipeline

Function = Callable[..., Any]


def as_part(called: Function, version: Callable[[Any], Function], reorders: bool = False) -> Any:
    """For `called`, kernels inline the `version` for its first argument's type, which must not raise."""

    def translated(given: tuple[Any, ...]) -> Any:
        return _translated(version(given[0]), tuple(map(_as_argument, given)), reorders)

    @wraps(called)
    def typer(*given: Any) -> Any:
        return typing.signature(translated(given).signature.return_type, *map(types.unliteral, given))

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        part = translated(signature.args)
        context.add_linking_libs([part.library])
        return context.call_internal_no_propagate(builder, part.fndesc, part.signature, values)[1]

    type_callable(called)(lambda context: typer)
    lower_builtin(called, types.VarArg(types.Any))(emit)
    return called


@cache
def _translated(function: Function, arguments: tuple[Any, ...], reorders: bool) -> Any:
    flags = compiler.Flags()
    flags.no_compile = flags.no_cpython_wrapper = flags.no_cfunc_wrapper = flags.forceinline = True
    flags.nrt, flags.error_model = False, "numpy"
    flags.fastmath = FastMathOptions({"reassoc", "contract"} if reorders else False)
    contexts = cpu_target.typing_context, cpu_target.target_context
    return Pipeline(*contexts, None, arguments, None, flags, {}).compile_extra(function)


def _as_argument(kind: Any) -> Any:
    return (
        _Whole(kind.types, kind.instance_class)
        if isinstance(kind, types.NamedTuple)
        else types.unliteral(kind)
    )


class _Whole(types.NamedTuple):
    """A named tuple that is passed as one value."""


@register_model(_Whole)
class _WholeModel(models.TupleModel):
    def get_argument_type(self) -> Any:
        return self.get_value_type()

    def as_argument(self, builder: Any, value: Any) -> Any:
        return value

    def from_argument(self, builder: Any, value: Any) -> Any:
        return value
