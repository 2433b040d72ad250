"""How compiled code sees the engine's state, which is a tree of named tuples of arrays.

Numba would copy such a tuple at every call, and count references to each array in it, at a
greater cost than the work. So kernels get it by reference, and its arrays as plain tables.
"""

import hashlib
import operator
from functools import partial
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.core.typing.templates import AttributeTemplate
from numba.extending import (
    infer_getattr,
    lower_builtin,
    lower_getattr_generic,
    models,
    register_model,
)

from abm.engine.compiling import built_in


class Table(types.Array):
    """An array that cannot be indexed from its end, which spares a test at every access."""

    def __init__(self, array: types.Array) -> None:
        self.array = array
        readonly, name = not array.mutable, f"table {array.name}"
        super().__init__(array.dtype, array.ndim, array.layout, readonly, name, array.aligned)


register_model(Table)(models.ArrayModel)


def _index_without_sign(operation: Any, context: Any, builder: Any, call: Any, given: Any) -> Any:
    table, index, *value = call.args
    unsigned: types.Type = types.uintp
    if isinstance(index, types.BaseTuple):
        unsigned = types.UniTuple(unsigned, len(index))
    plain = context.get_function(operation, call.replace(args=(table.array, unsigned, *value)))
    return plain(builder, (given[0], context.cast(builder, given[1], index, unsigned), *given[2:]))


for _index in (types.Integer, types.BaseTuple):
    lower_builtin(operator.getitem, Table, _index)(partial(_index_without_sign, operator.getitem))
    lower_builtin(operator.setitem, Table, _index, types.Any)(
        partial(_index_without_sign, operator.setitem)
    )


class Reference(types.Type):
    """The numba type of a pointer to a named tuple."""

    def __init__(self, target: Any) -> None:
        self.target = target
        layout = hashlib.sha256(str(target).encode()).hexdigest()[:8]
        super().__init__(name=f"{target.instance_class.__name__}_{layout}")

    def field(self, name: str) -> types.Type:
        """The type of a field: a reference again if it is a named tuple."""
        member = self.target[self.target.fields.index(name)]
        if isinstance(member, types.Array):
            return Table(member)
        return Reference(member) if isinstance(member, types.BaseNamedTuple) else member


@register_model(Reference)
class _ReferenceModel(models.PrimitiveModel):
    def __init__(self, manager: Any, reference: Reference) -> None:
        pointer = manager.lookup(reference.target).get_value_type().as_pointer()
        super().__init__(manager, reference, pointer)


@infer_getattr
class _ReferenceFields(AttributeTemplate):
    key = Reference

    def generic_resolve(self, reference: Reference, name: str) -> Any:  # type: ignore[override]
        return reference.field(name) if name in reference.target.fields else None


@lower_getattr_generic(Reference)
def _load_field(context: Any, builder: Any, reference: Reference, pointer: Any, name: str) -> Any:
    field = cgutils.gep_inbounds(builder, pointer, 0, reference.target.fields.index(name))
    if isinstance(reference.field(name), Reference):
        return field
    value = builder.load(field)
    # A tuple never changes. Unless told so, LLVM reads it again after every write to a table.
    value.set_metadata("invariant.load", builder.module.add_metadata([]))
    return value


@built_in
def by_reference(typing_context: Any, fields: Any) -> Any:
    """A stand-in for a named tuple that costs one word to pass."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        pointer = cgutils.alloca_once_value(builder, arguments[0])
        # Through empty assembly, so that no read of a field is moved ahead of this write.
        shape = ir.FunctionType(pointer.type, [pointer.type])
        return builder.asm(shape, "", "=r,0,~{memory}", [pointer], side_effect=True)

    return Reference(fields)(fields), generate
