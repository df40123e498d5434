"""The responses about a timeline. Like those about jobs, they only describe the JSON."""

from datetime import datetime
from typing import Literal

from pydantic import Field

from afp.schema.response import ResponseModel
from app.schema.job import Job
from app.schema.plan import FlightChange

Cause = Literal["succeeded", "put_in_force", "deleted"]


class EventHeader(ResponseModel):
    id: int = Field(description="Its number in the timeline, from 1 and with no gap.")
    root_id: str = Field(description="It addresses the timeline, even if that job is deleted.")
    cause: Cause = Field(
        description="The job `succeeded` or was `put_in_force`, or the previous one was `deleted`."
    )
    time: datetime = Field(description="When the plan came into force, by the database's clock.")
    job_id: str | None = Field(description="The job now in force. Null if a deletion left none.")
    previous_job_id: str | None = Field(description="The job that was in force, if any.")
    created_by: str | None = Field(description="The name of the key that caused the event.")
    summary: str | None = Field(description="For `succeeded`: the job's `summary`.")
    comment: str | None = Field(description="For `succeeded`: the job's `comment`.")


class InForcePeriod(EventHeader):
    """A period in which one plan was in force."""

    until: datetime | None = Field(description="When it was replaced. Null for the last period.")


class CarrierFlightChange(FlightChange):
    """How a flight's initial disposition differs from that in the previous plan in force."""

    carrier: str | None


class TimelineEvent(EventHeader):
    """A change of the plan in force."""

    changes: list[CarrierFlightChange] = Field(
        description="Empty if `job_id` or `previous_job_id` is null: read the whole plan then."
    )


class Timeline(ResponseModel):
    """A job, and every revision and substitution that was made from it, directly or not."""

    in_force_id: str | None = Field(description="Null if only what-ifs have a plan, or none has.")
    items: list[Job] = Field(description="Oldest first.")
    history: list[InForcePeriod] = Field(description="One for each event, oldest first.")
    last_event_id: int = Field(description="Follow `/timeline/events` from here. 0 if none.")
