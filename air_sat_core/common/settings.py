"""Typed settings: their base class, `KEY=VALUE` overrides, and errors that name the place."""

import difflib
from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import Any, TypeAlias, TypeVar, get_args

from pydantic import BaseModel, ConfigDict, ValidationError, model_validator
from pydantic.fields import FieldInfo
from pydantic_core import ErrorDetails

from air_sat_core.common.errors import InputError

KeyPath: TypeAlias = tuple[str | int, ...]


class Settings(BaseModel):
    """Immutable values that refuse unknown keys, NaN and infinity. A planner's settings derive from it."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False, defer_build=True)

    @model_validator(mode="before")
    @classmethod
    def _blank_means_default(cls, values: Any) -> Any:
        if isinstance(values, dict) and None in values.values():
            return {key: value for key, value in values.items() if value is not None or key not in cls.model_fields}
        return values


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
    """A copy of nested `values` with each dotted key set."""
    merged = dict(values)
    for key, value in overrides.items():
        head, dot, rest = key.partition(".")
        inner = merged.get(head)
        merged[head] = override(inner if isinstance(inner, dict) else {}, {rest: value}) if dot else value
    return merged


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
        raise InputError(f"{locate(path)}: {_cause(model, fault)}") from None


class NestedValueError(ValueError):
    """Lets a validator of a whole model point at the key within it that is at fault."""

    def __init__(self, path: KeyPath, cause: str) -> None:
        super().__init__(cause)
        self.path = path


def _cause(model: type[BaseModel], fault: ErrorDetails) -> str:
    if fault["type"] == "extra_forbidden":
        known = _keys_beside(model, fault["loc"])
        if close := difflib.get_close_matches(str(fault["loc"][-1]), known, n=1):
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
