"""Deriving the model of a response from the dataclass that is serialized as that response."""

import inspect
import re
from collections.abc import Callable, Collection
from dataclasses import is_dataclass
from functools import reduce
from operator import or_
from types import GenericAlias, UnionType
from typing import Any, TypeVar, get_args, get_origin, get_type_hints

from pydantic import Field, create_model

from afp.schema.response import ResponseModel

Model = TypeVar("Model", bound=ResponseModel)

_ATTRIBUTE = re.compile(r"^    (\w+): (.*(?:\n {8}.*)*)", re.MULTILINE)
_MODELS: dict[type, Any] = {}


def derive_from(
    source: type, *, only: Collection[str] = (), omit: Collection[str] = ()
) -> Callable[[type[Model]], type[Model]]:
    """Add to a model the fields of the dataclass `source` that it lacks, or a selection of them.

    Each is required, and has its description from the "Attributes:" of the dataclass's docstring.
    A nested dataclass becomes the model already derived from all its fields, or else a new model
    of the same name.
    """
    text = re.sub(r"\bNone\b", "null", inspect.getdoc(source) or "").replace(". null", ". Null")
    text = text.replace("the problem", "the request")
    descriptions = {name: " ".join(words.split()) for name, words in _ATTRIBUTE.findall(text)}

    def add_fields(model: type[Model]) -> type[Model]:
        fields: dict[str, Any] = {
            name: (_convert_type(hint), Field(description=descriptions.get(name)))
            for name, hint in get_type_hints(source).items()
            if name in (only or [name]) and name not in (*omit, *model.model_fields)
        }
        summary = model.__doc__ or text.partition("\n\nAttributes:")[0]
        derived = create_model(model.__name__, __base__=model, __doc__=summary, **fields)
        if not only and not omit:
            _MODELS[source] = derived
        return derived

    return add_fields


def _convert_type(hint: Any) -> Any:
    """Return `hint` with models in place of dataclasses, and lists in place of tuples."""
    if get_origin(hint) in (list, tuple):
        return GenericAlias(list, _convert_type(get_args(hint)[0]))
    if get_origin(hint) is UnionType:
        return reduce(or_, map(_convert_type, get_args(hint)))
    if isinstance(hint, type) and is_dataclass(hint):
        return _MODELS.get(hint) or derive_from(hint)(type(hint.__name__, (ResponseModel,), {}))
    return hint
