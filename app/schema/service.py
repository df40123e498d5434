"""Responses about the service: its health and readiness, the caller's key, and its examples."""

from typing import Literal

from pydantic import BaseModel, Field

from afp.schema.response import ResponseModel


class Health(ResponseModel):
    status: Literal["ok"] = "ok"


class Readiness(ResponseModel):
    status: Literal["ready"] = "ready"
    workers: int = Field(description="Live workers on this database. With none, jobs wait.")


class ApiKey(ResponseModel):
    name: str | None = Field(description="The key's name. Null if the service has no API keys.")
    carrier: str | None = Field(description="The carrier of a carrier key. Null for any other key.")


class ExampleSummary(BaseModel):
    name: str
    description: str


class ExampleList(BaseModel):
    items: list[ExampleSummary]
