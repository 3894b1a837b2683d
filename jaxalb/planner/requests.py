"""Calling a function with the fields of a request, which must have its parameters' types."""

import inspect
from collections.abc import Callable
from functools import cache
from typing import Any, get_type_hints

import msgspec

from jaxalb.planner.inputs import Record


class MalformedRequestError(Exception):
    """The request is none that the page sends."""


def fields_of(body: bytes) -> Record:
    try:
        return msgspec.json.decode(body, type=Record)
    except (msgspec.DecodeError, RecursionError, UnicodeDecodeError) as error:
        raise MalformedRequestError(str(error)) from None


def keywords_for(function: Callable[..., Any], fields: Record) -> Record:
    """The fields as the function's keywords. Its first parameter is not among them."""
    try:
        return msgspec.structs.asdict(msgspec.convert(fields, _parameters(function)))
    except msgspec.ValidationError as error:
        raise MalformedRequestError(str(error)) from None


@cache
def _parameters(function: Callable[..., Any]) -> type[msgspec.Struct]:
    types = get_type_hints(function, include_extras=True)
    fields: list[Any] = []
    for name, parameter in list(inspect.signature(function).parameters.items())[1:]:
        default = [] if parameter.default is parameter.empty else [parameter.default]
        fields.append((name, types[name], *default))
    return msgspec.defstruct("Parameters", fields, kw_only=True, forbid_unknown_fields=True)
