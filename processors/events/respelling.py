"""Puts an event's values into their strict spelling, by the type of each field. Only a failed event comes here."""

from contextlib import suppress
from datetime import date, datetime
from decimal import Decimal
from functools import cache
from typing import Any, get_args

import msgspec
from msgspec import inspect

from processors.errors import Rejected
from processors.events.families import Event
from processors.values import spelling

_FLAGS = {"true": True, "yes": True, "是": True, "false": False, "no": False, "否": False}


def respelled(document: dict[str, Any], place: str = "") -> Any:
    tag = document.get("type")
    shape = _shapes().get(spelling.plain(tag).lower()) if isinstance(tag, str) else None
    return _value(document | {"type": shape.tag}, shape, place) if shape else document


@cache
def _shapes() -> dict[object, inspect.StructType]:
    shapes = inspect.multi_type_info(get_args(Event))
    return {shape.tag: shape for shape in shapes if isinstance(shape, inspect.StructType)}


def _value(value: Any, shape: inspect.Type, place: str) -> Any:
    if isinstance(shape, inspect.UnionType):
        shapes = [one for one in shape.types if not isinstance(one, inspect.NoneType)]
        if any(isinstance(one, inspect.ListType) for one in shapes) and len(shapes) > 1:
            shapes = [one for one in shapes if isinstance(one, inspect.ListType) == isinstance(value, list)]
        return _value(value, shapes[0], place) if len(shapes) == 1 else value
    if isinstance(shape, inspect.StructType) and isinstance(value, dict):
        return _fields(value, shape, place)
    if isinstance(shape, inspect.ListType) and isinstance(value, list):
        return [_value(item, shape.item_type, f"{place}[{index}]") for index, item in enumerate(value)]
    if isinstance(shape, inspect.TupleType) and isinstance(value, list) and len(value) == len(shape.item_types):
        return [_value(item, one, place) for item, one in zip(value, shape.item_types, strict=True)]
    if isinstance(shape, inspect.DictType) and isinstance(value, dict):
        return {key: _value(item, shape.value_type, place) for key, item in value.items()}
    if type(value) is int and isinstance(shape, inspect.DateType | inspect.DateTimeType):
        value = str(value)
    try:
        return _word(value, shape) if isinstance(value, str) else value
    except ValueError as error:
        raise Rejected(f"{place}: {error}") from None


def _fields(given: dict[str, Any], shape: inspect.StructType, place: str) -> dict[str, Any]:
    result = dict(given)
    for field in shape.fields:
        name = field.encode_name
        if name not in given:
            continue
        if not field.required and _is_blank(given[name], field.type):
            del result[name]
        else:
            result[name] = _value(given[name], field.type, f"{place}.{name}" if place else name)
    return result


def _is_blank(value: object, shape: inspect.Type) -> bool:
    """Where empty text is a valid value, it keeps the meaning that it has in a strictly spelled event."""
    shapes = shape.types if isinstance(shape, inspect.UnionType) else (shape,)
    takes_empty = any(isinstance(one, inspect.StrType) and not one.min_length for one in shapes)
    return isinstance(value, str) and not takes_empty and not spelling.plain(value)


def _word(text: str, shape: inspect.Type) -> object:
    match shape:
        case inspect.DecimalType():
            with suppress(ArithmeticError):
                return Decimal(text)
            return spelling.number(text)
        case inspect.IntType():
            number = spelling.number(text)
            return int(number) if number == int(number) else text
        case inspect.DateType():
            with suppress(msgspec.ValidationError):
                return msgspec.convert(text, date)
            return spelling.day(text)
        case inspect.DateTimeType():
            with suppress(msgspec.ValidationError):
                return msgspec.convert(text, datetime)
            return spelling.moment(text)
        case inspect.BoolType():
            return _FLAGS.get(spelling.plain(text).lower(), text)
        case inspect.LiteralType(values=words):
            return next((word for word in words if str(word).lower() == spelling.plain(text).lower()), text)
    return text
