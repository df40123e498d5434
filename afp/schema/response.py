"""The base class of response models, and the bodies of an error and of a shape file."""

from typing import Any

from pydantic import BaseModel, ConfigDict, Field


class ResponseModel(BaseModel):
    """Base class of the models that describe responses in the OpenAPI document."""

    model_config = ConfigDict(json_schema_serialization_defaults_required=True)


class InputFault(BaseModel):
    pointer: str = Field(description="A JSON pointer into the body, or `/query/NAME`.")
    detail: str = Field(description="What is wrong there. It names the flight, if there is one.")
    code: str = Field(description="The kind of error, which is stable, such as `out_of_range`.")
    params: dict[str, Any] = Field(description="The values that `detail` names, such as `max`.")
    template: str = Field(description="`detail`, with `{name}` in place of each of `params`.")


class ProblemDetails(BaseModel):
    """An error, in the format of RFC 9457."""

    type: str
    title: str
    status: int
    code: str = Field(description="A stable name for the cause, such as `no_plan`.")
    detail: str = Field(description="What went wrong, in words.")
    errors: list[InputFault] = Field(
        [], description="Each thing wrong with the input, if the status is 422."
    )


class ShapeFile(ResponseModel):
    """What a shape file holds, under the names that an FCA uses."""

    geometry: dict[str, Any] = Field(description="A GeoJSON LineString, Polygon or MultiPolygon.")
    floor_ft: float | None = Field(description="The floor that the file gives, in feet.")
    ceiling_ft: float | None = Field(description="The ceiling that the file gives, in feet.")
    name: str | None = Field(description="The shape's name in the file.")
    warnings: list[str] = Field(description="What was mended, left out or assumed.")
    altitude_warning: str | None = Field(description="Of `warnings`, the one about the altitudes.")
