"""Indexing in kernels. Unlike in Python, a negative index does not count from the end.

numba's own takes dozens of instructions for each entry, which must be made and then optimised away.
"""

from typing import Any

from numba import types
from numba.core.compiler_machinery import register_pass
from numba.core.lowering import Lower
from numba.core.typed_passes import NativeLowering


class _Lower(Lower):
    def lower_getitem(self, kind: Any, expression: Any, array: Any, index: Any, signature: Any) -> Any:
        if (entry := self._entry(array, index)) is None:
            return super().lower_getitem(kind, expression, array, index, signature)
        return self.context.unpack_value(self.builder, kind, entry)

    def lower_setitem(self, array: Any, index: Any, value: Any, signature: Any) -> Any:
        if (entry := self._entry(array, index)) is None:
            return super().lower_setitem(array, index, value, signature)
        kind = self.typeof(array.name).dtype
        return self.context.pack_value(self.builder, kind, self._cast_var(value, kind), entry)

    def _entry(self, array: Any, index: Any) -> Any:
        """Its address, if `array` is in C order and `index` has an integer for each axis."""
        kind, given, builder = self.typeof(array.name), self.typeof(index.name), self.builder
        axes = given if isinstance(given, types.BaseTuple) else [given]
        whole = all(isinstance(each, types.Integer) for each in axes)
        if not (whole and isinstance(kind, types.Array) and (kind.layout, kind.ndim) == ("C", len(axes))):
            return None
        field, fields = self.context.data_model_manager[kind].get_field_position, self.loadvar(array.name)
        place, places = None, self.loadvar(index.name)
        for axis, each in enumerate(axes):
            own = builder.extract_value(places, axis) if axes is given else places
            own = self.context.cast(builder, own, each, types.intp)
            length = builder.extract_value(fields, [field("shape"), axis])
            place = builder.add(builder.mul(place, length), own) if axis else own
        return builder.gep(builder.extract_value(fields, field("data")), [place], inbounds=True)


@register_pass(mutates_CFG=True, analysis_only=False)
class Lowering(NativeLowering):
    _name, lowering_class = "autotune_lowering", _Lower
