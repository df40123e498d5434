"""The responses about jobs.

These models only describe them in the OpenAPI document. The routes write JSON directly from
the database's rows.
"""

from datetime import datetime
from typing import Literal

from pydantic import Field

from afp.schema.response import InputFault, ResponseModel

Kind = Literal["plan", "revision", "substitution"]
Status = Literal["queued", "running", "succeeded", "failed", "cancelled"]


class JobProgress(ResponseModel):
    """How far the job has got. The figures are null until a first plan, and once it has ended
    without one."""

    phase: str = Field(
        description="`queued`, `starting`, then the solver's `lattice`, `price`, `integer`, "
        "`settle` and `verify`, then `store` and `done`."
    )
    expected_cost: float | None = Field(description="The cost of the best plan so far.")
    lower_bound: float | None = Field(description="No plan can cost less.")
    gap: float | None = Field(description="Cost minus bound, as a fraction of the cost.")


class JobError(ResponseModel):
    """Why a job failed."""

    code: str = Field(
        description="`infeasible`, `time_limit`, `invalid`, `out_of_memory`, `crashed`, "
        "`storage_full`, `database_error`, `verification_failed`, `internal_error`, `superseded`, "
        "`precondition_failed` or `no_plan`."
    )
    detail: str = Field(description="What went wrong, and what to change.")
    flight_ids: list[str] = Field(description="For `infeasible`: flights that cannot all fit.")
    limits: list[str] = Field(description="For `infeasible`: the request's limits that conflict.")
    fca_ids: list[str] = Field(description="For `infeasible`: the FCAs at which they compete.")
    scenario_ids: list[str] = Field(
        description="For `infeasible`: the scenarios in which they cannot fit. Empty if the "
        "initial plan alone has no room."
    )
    errors: list[InputFault] = Field(
        description="For a queued change that does not apply: each error, as a 422 would list it."
    )


class Job(ResponseModel):
    """A request that was accepted for planning, and its state."""

    id: str
    name: str | None = Field(
        description="The request's `name`. A revision or a substitution that was given none has "
        "its parent's, with its number and time."
    )
    kind: Kind = Field(description="`plan` for a posted request; the others are made from a job.")
    parent_id: str | None = Field(
        description="The job it was made from, unless that is deleted. A queued change has none "
        "until it has been applied."
    )
    status: Status
    created_at: datetime
    started_at: datetime | None
    finished_at: datetime | None
    progress: JobProgress
    error: JobError | None
    warnings: list[str] = Field(description="Things in the request that may be mistakes.")
    general_fields: list[str] = Field(
        description="JSON pointers to the request's fields that the paper's model lacks."
    )
    root_id: str = Field(description="The first job of its timeline, even if that is deleted.")
    number: int = Field(description="Its number, from 1, among its timeline's jobs of one `kind`.")
    planning_time: datetime | None = Field(description="The request's `planning_time`.")
    in_force: bool = Field(description="Whether its plan is the one of its timeline to fly.")
    what_if: bool = Field(description="Whether it is only a trial: one never put in force.")
    time_limit_reached: bool = Field(
        description="Whether it has a plan whose search ran out of time before `relative_gap` was "
        "proven. `progress.gap` is then what was proven."
    )
    created_by: str | None = Field(description="The name of the API key that posted it, if any.")
    comment: str | None = Field(description="The `comment` of a revision or a substitution.")
    summary: str | None = Field(description="What a revision or a substitution recorded.")


class JobPage(ResponseModel):
    items: list[Job] = Field(description="Newest first.")
    next: str | None = Field(description="Pass as `cursor` for the next page; null on the last.")


EVENT = {
    "type": "object",
    "properties": {
        "event": {"enum": ["progress", "succeeded", "failed", "cancelled", "deleted"]},
        "data": {"type": "string", "contentMediaType": "application/json"},
    },
}
