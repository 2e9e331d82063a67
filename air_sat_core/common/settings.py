"""Typed settings: their base class, `KEY=VALUE` overrides, and errors that name the place."""

import difflib
import re
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from typing import Any, TypeAlias, TypeVar, get_args

from pydantic import BaseModel, ConfigDict, ValidationError, model_validator
from pydantic.fields import FieldInfo
from pydantic_core import ErrorDetails

from air_sat_core.common.errors import InputError
from air_sat_core.common.twins import as_given, convert, metric_twin, spellings, twin_among

KeyPath: TypeAlias = tuple[str | int, ...]


class Settings(BaseModel):
    """Immutable values that refuse unknown keys, NaN and infinity. A planner's settings derive from it.

    A key that ends in a unit, such as `_nmi`, may be given in another unit of the same thing, such as `_m`.
    """

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False, defer_build=True)

    @model_validator(mode="before")
    @classmethod
    def _as_declared(cls, values: Any) -> Any:
        if not isinstance(values, dict):
            return values
        fields = cls.model_fields
        if None in values.values() or not values.keys() <= fields.keys():
            values = _in_declared_units(values, fields)
        return cls._with_defaults(values)

    @classmethod
    def _with_defaults(cls, values: dict[str, Any]) -> dict[str, Any]:
        """A hook for defaults that depend on other values, which have yet to be checked."""
        return values


def _in_declared_units(values: Mapping[Any, Any], fields: Collection[str]) -> dict[str, Any]:
    """Without the keys that are left blank, which means their default."""
    declared: dict[str, Any] = {}
    given_as: dict[str, str] = {}
    for key, value in values.items():
        name = twin_among(key, fields) if isinstance(key, str) else None
        if name is None:
            declared[key] = value
        elif value is not None:
            if given_as.setdefault(name, key) != key:
                raise NestedValueError((key,), f"{given_as[name]} says the same in another unit; give one of them")
            declared[name] = convert(value, key, name)
    return declared


Model = TypeVar("Model", bound=BaseModel)


def parse_assignments(assignments: Iterable[str]) -> dict[str, str]:
    """`["link.loss=0.1"]` as `{"link.loss": "0.1"}`. The last value of a key holds."""
    values = {}
    for assignment in assignments:
        key, equals, value = assignment.partition("=")
        if not equals or not key.strip():
            raise InputError(f"setting {assignment!r}: expected KEY=VALUE, such as link.loss=0.1")
        values[key.strip().lower()] = value.strip()
    return values


def override(values: Mapping[str, Any], overrides: Mapping[str, object]) -> dict[str, Any]:
    """A copy of nested `values` with each dotted key set, in place of any twin that it has there."""
    replaced = {twin for key in overrides for twin in spellings(key)}
    merged = {key: value for key, value in values.items() if key not in replaced}
    groups: dict[str, dict[str, object]] = {}
    for key, value in overrides.items():
        head, dot, rest = key.partition(".")
        if dot:
            groups.setdefault(head, {})[rest] = value
        else:
            merged[head] = value
            groups.pop(head, None)
    for head, group in groups.items():
        merged[head] = override(merged[head] if isinstance(merged.get(head), dict) else {}, group)
    return merged


def value_at(values: Mapping[str, Any], key: str) -> Any:
    """That of a dotted key in nested `values`, in the key's own unit."""
    head, dot, rest = key.partition(".")
    if dot:
        return value_at(values[head], rest)
    name = twin_among(key, values) or key
    value = convert(values[name], name, key)
    return float(f"{value:.12g}") if name != key and isinstance(value, float) else value


def walk_fields(model: type[BaseModel], prefix: str = "") -> Iterator[tuple[str, FieldInfo]]:
    """Every dotted key of a model, with its field."""
    for name, field in model.model_fields.items():
        if isinstance(field.annotation, type) and issubclass(field.annotation, BaseModel):
            yield from walk_fields(field.annotation, f"{prefix}{name}.")
        else:
            yield f"{prefix}{name}", field


def bounds(field: FieldInfo) -> tuple[float | None, float | None]:
    """The field's lower and upper limits, where it has them."""
    # Those of `Annotated[float, Field(...)] | None` stay inside the union.
    inner = (rule for member in get_args(field.annotation) for rule in FieldInfo.from_annotation(member).metadata)
    rules = [*field.metadata, *(inner if type(None) in get_args(field.annotation) else ())]
    limits = {name: getattr(rule, name) for rule in rules for name in ("gt", "ge", "lt", "le") if hasattr(rule, name)}
    return limits.get("ge", limits.get("gt")), limits.get("le", limits.get("lt"))


def dotted(path: KeyPath) -> str:
    """`("flights", 1, "id")` as `flights[1].id`."""
    return "".join(f"[{part}]" if isinstance(part, int) else f".{part}" for part in path).lstrip(".")


def validate(model: type[Model], values: object, locate: Callable[[KeyPath], str]) -> Model:
    """Build `model`, or raise an `InputError` that starts with `locate(path)` of the first fault."""
    try:
        return model.model_validate(values)
    except ValidationError as error:
        faults = error.errors(include_url=False)
        # A misspelt key also shows up as a missing one; the spelling is the cause.
        fault = next((fault for fault in faults if fault["type"] == "extra_forbidden"), faults[0])
        path = (*fault["loc"], *getattr(fault.get("ctx", {}).get("error"), "path", ()))
        spelt, given = as_given(values, path)
        raise InputError(f"{locate(spelt)}: {_cause(model, _in_given_unit(fault, spelt, given))}") from None


class NestedValueError(ValueError):
    """Lets a validator of a whole model point at the key within it that is at fault."""

    def __init__(self, path: KeyPath, cause: str) -> None:
        super().__init__(cause)
        self.path = path


def _in_given_unit(fault: ErrorDetails, spelt: KeyPath, given: object) -> ErrorDetails:
    """A limit that was passed, in the unit of the twin that the user wrote."""
    declared, written = ([key for key in path if isinstance(key, str)][-1:] for path in (fault["loc"], spelt))
    limits = [limit for name, limit in fault.get("ctx", {}).items() if name in ("gt", "ge", "lt", "le")]
    if not limits or declared == written or written[0] not in spellings(declared[0]):
        return fault
    limit = convert(limits[0], declared[0], written[0])
    return {**fault, "input": given, "msg": f"{fault['msg'].rpartition(' ')[0]} {limit:.6g}"}


def _cause(model: type[BaseModel], fault: ErrorDetails) -> str:
    if fault["type"] == "extra_forbidden":
        known = _keys_beside(model, fault["loc"])
        written = str(fault["loc"][-1])
        is_metric = re.search(r"_m[\w/]{0,4}$", written)
        if close := difflib.get_close_matches(written, [*map(metric_twin, known)] * bool(is_metric) + known, n=1):
            return f"unknown key; did you mean {close[0]}?"
        return f"unknown key; known keys: {', '.join(known) or 'none'}"
    if fault["type"] == "missing":
        return "this value is required"
    if fault["type"] == "value_error":
        return str(fault["ctx"]["error"])
    if fault["type"] == "model_type":
        return "expected keys with values"
    if fault["type"] == "tuple_type":
        return "expected a list, such as [1, 2]"
    message = fault["msg"].replace("Input should", "should").replace("Tuple should", "should")
    if isinstance(fault["input"], dict | list | tuple):
        return message.replace(" after validation", "")
    return f"{message} (got {str(fault['input'])[:40]!r})"


def _keys_beside(model: type[BaseModel], path: KeyPath) -> list[str]:
    """The keys that are allowed where `path` ends."""
    current: Any = model
    for part in path[:-1]:
        if isinstance(part, str):
            current = getattr(current, "model_fields", {}).get(part, FieldInfo()).annotation
            while arguments := getattr(current, "__args__", ()):
                current = arguments[0]
    return list(getattr(current, "model_fields", ()))
