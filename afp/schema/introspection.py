"""Listing the schema's fields, so that code which handles every field need not name each one."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cache
from types import NoneType, UnionType
from typing import (
    Annotated,
    Any,
    NotRequired,
    Required,
    Union,
    get_args,
    get_origin,
    get_type_hints,
)

from pydantic import BaseModel
from typing_extensions import is_typeddict


@dataclass(frozen=True, slots=True)
class SchemaField:
    """One field of a model. `name` is its name in Python, which may differ from its JSON key."""

    name: str
    annotation: Any
    required: bool

    @property
    def kind(self) -> Any:
        """The field's type, without its limits or None. Of several types, it is the first."""
        kind = self.annotation
        while get_origin(kind) in (Annotated, NotRequired, Required, Union, UnionType):
            kind = next(part for part in get_args(kind) if part is not NoneType)
        return get_origin(kind) or kind


def fields_within(annotation: Any) -> dict[str, SchemaField]:
    """The fields, by JSON key, of the model in an annotation. Lists and unions are looked into."""
    if is_typeddict(annotation) or (
        isinstance(annotation, type) and issubclass(annotation, BaseModel)
    ):
        return _fields_of(annotation)
    return {k: v for part in get_args(annotation) for k, v in fields_within(part).items()}


def fields_at(model: type[BaseModel], location: Iterable[str | int]) -> dict[str, SchemaField]:
    """The fields of the object at a location in a body that `model` describes."""
    fields = fields_within(model)
    for step in location:
        if step in fields:
            fields = fields_within(fields[str(step)].annotation)
    return fields


@cache
def _fields_of(record: Any) -> dict[str, SchemaField]:
    if is_typeddict(record):
        return {
            name: SchemaField(name, annotation, name in record.__required_keys__)
            for name, annotation in get_type_hints(record).items()
        }
    return {
        field.alias or name: SchemaField(name, field.annotation, field.is_required())
        for name, field in record.model_fields.items()
    }
