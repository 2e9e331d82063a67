"""Checks the objects of a plan, and names the place of a fault."""

from typing import Annotated, Any

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, model_validator
from pydantic.alias_generators import to_camel

from air_sat_core.common.settings import Model, dotted, validate
from air_sat_core.scenario.importers.missions.document import Document

Latitude = Annotated[float, Field(ge=-90, le=90)]
Longitude = Annotated[float, Field(ge=-180, le=180)]
Point = Annotated[
    tuple[Latitude, Longitude], BeforeValidator(lambda value: value[:2] if isinstance(value, list) else value)
]
"""Without any altitude that it has."""


class Part(BaseModel):
    """Keys that it lacks are passed over, since most of a plan is for the camera and the editor."""

    model_config = ConfigDict(alias_generator=to_camel, allow_inf_nan=False, defer_build=True)

    @model_validator(mode="before")
    @classmethod
    def _in_any_case(cls, values: Any) -> Any:
        """Or a key that was typed in another would be passed over too."""
        if not isinstance(values, dict):
            return values
        known = {field.alias.lower(): field.alias for field in cls.model_fields.values() if field.alias}
        return {known.get(key.strip().lower(), key): value for key, value in values.items()}


def parse(model: type[Model], values: Any, place: str, document: Document) -> Model:
    return validate(model, values, lambda key: f"{document.path}: {dotted((place, *key))}")
