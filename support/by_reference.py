"""Passing a named tuple of arrays between compiled functions as one pointer.

Numba copies such a tuple field by field at every call, which adds a third to the time to compile.
A kernel calls `by_reference` on its arguments once; its helpers read the fields as usual.
"""

from typing import TypeVar

from llvmlite.ir import IRBuilder, Value
from numba.core import cgutils, types
from numba.core.base import BaseContext
from numba.core.datamodel import DataModelManager
from numba.core.imputils import impl_ret_borrowed
from numba.core.typing import Signature
from numba.core.typing.templates import AttributeTemplate
from numba.extending import (
    infer_getattr,
    lower_builtin,
    lower_getattr_generic,
    models,
    register_model,
    type_callable,
)

Fields = TypeVar("Fields")


def by_reference(fields: Fields) -> Fields:
    """In compiled code, a pointer that is valid until the calling kernel returns."""
    return fields


class Reference(types.Type):
    def __init__(self, target: types.BaseNamedTuple) -> None:
        self.target = target
        super().__init__(f"&{target}")

    @property
    def mangling_args(self) -> tuple[str, tuple[()]]:
        kind = self.target.instance_class
        return f"{kind.__module__}.{kind.__name__}", ()


@register_model(Reference)
class _ReferenceModel(models.PrimitiveModel):
    def __init__(self, manager: DataModelManager, reference: Reference) -> None:
        pointer = manager.lookup(reference.target).get_value_type().as_pointer()
        super().__init__(manager, reference, pointer)


@infer_getattr
class _FieldTypes(AttributeTemplate):
    key = Reference

    def generic_resolve(self, reference: Reference, name: str) -> types.Type | None:
        if name not in reference.target.fields:
            return None
        field = reference.target[reference.target.fields.index(name)]
        return Reference(field) if isinstance(field, types.BaseNamedTuple) else field


@lower_getattr_generic(Reference)
def _read_field(
    context: BaseContext, builder: IRBuilder, reference: Reference, pointer: Value, name: str
) -> Value:
    position = reference.target.fields.index(name)
    kind, field = reference.target[position], cgutils.gep_inbounds(builder, pointer, 0, position)
    if isinstance(kind, types.BaseNamedTuple):
        return field
    # Where Numba counts references, the tuple keeps its own.
    return impl_ret_borrowed(context, builder, kind, builder.load(field))


@type_callable(by_reference)
def _type_of_reference(_: object) -> object:
    return lambda fields: Reference(fields)


@lower_builtin(by_reference, types.BaseNamedTuple)
def _keep_on_stack(
    context: BaseContext, builder: IRBuilder, signature: Signature, arguments: list[Value]
) -> Value:
    return cgutils.alloca_once_value(builder, arguments[0])
