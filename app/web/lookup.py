"""Dependencies that find the job named in a route's path, and read the Idempotency-Key."""

import re
from typing import Annotated

from fastapi import Depends, Header, Path

from app.operations.carrier_views import restrict_job
from app.store.jobs.records import Job, jobs_with_prefix
from app.store.jobs.timelines import has_timeline
from app.web.access import CurrentCaller
from app.web.errors import ApiError
from app.web.service import CurrentService, Service

# Without API keys, a link to the console calls the API with the visitor's access. Its author must
# not be able to guess a job. Eight hexadecimal digits are also what `afp jobs` shows.
MIN_PREFIX_LENGTH = 8
_SHORT_PREFIX = re.compile(f"[0-9a-fA-F]{{1,{MIN_PREFIX_LENGTH - 1}}}")


async def _read_idempotency_key(
    caller: CurrentCaller,
    key: Annotated[
        str | None,
        Header(
            alias="Idempotency-Key",
            min_length=1,
            max_length=255,
            pattern=r"^[^\x00-\x1f\x7f]+$",
            description="Makes retries safe: the same key with the same body returns the same job.",
        ),
    ] = None,
) -> str | None:
    """Carriers share their owner's jobs, so theirs get a prefix that no header can contain."""
    return key if key is None or caller.carrier is None else f"{caller.carrier}\x1f{key}"


IdempotencyKey = Annotated[str | None, Depends(_read_idempotency_key)]


async def named_job_or_none(service: Service, owner: str, job_id: str) -> Job | None:
    """The job with this id, or the only one whose id starts with it. Several give a 409."""
    if not service.settings.api_keys and _SHORT_PREFIX.fullmatch(job_id):
        detail = (
            f"The job id prefix {job_id!r} is too short: a service without API keys needs at "
            f"least {MIN_PREFIX_LENGTH} characters."
        )
        raise ApiError(404, detail)

    def find() -> list[Job]:
        with service.database.read() as connection:
            return jobs_with_prefix(connection, owner, job_id)

    found = await service.poll_threads.run(find) if job_id.isprintable() else []
    if len(found) > 1:
        ids = [job.id for job in found]
        detail = (
            f"Several jobs start with {job_id!r}, among them {', '.join(ids)}. Give more of it."
        )
        raise ApiError(409, detail, "ambiguous_id", job_ids=ids)
    return found[0] if found else None


async def find_named_job(service: Service, owner: str, job_id: str) -> Job:
    """As `named_job_or_none`, with a 404 if there is none."""
    if job := await named_job_or_none(service, owner, job_id):
        return job
    raise ApiError(404, f"There is no job {job_id!r}.")


async def found_job(
    job_id: Annotated[str, Path(description="The job's `id`, or a unique prefix of it.")],
    caller: CurrentCaller,
    service: CurrentService,
) -> Job:
    return restrict_job(await find_named_job(service, caller.owner, job_id), caller)


FoundJob = Annotated[Job, Depends(found_job)]


async def _find_root_id(
    job_id: Annotated[
        str, Path(description="Any job's `id` or unique prefix, or the timeline's `root_id`.")
    ],
    caller: CurrentCaller,
    service: CurrentService,
) -> str:
    """A `root_id` names its timeline even if that job has been deleted."""

    def is_root_id() -> bool:
        with service.database.read() as connection:
            return has_timeline(connection, caller.owner, job_id)

    if job_id.isprintable() and await service.poll_threads.run(is_root_id):
        return job_id
    return (await find_named_job(service, caller.owner, job_id)).root_id


RootId = Annotated[str, Depends(_find_root_id)]


async def planned_job(job: FoundJob) -> Job:
    if job.status == "succeeded":
        return job
    if job.error is not None:
        detail = f"The job failed, so it has no plan: {job.error.detail}"
    elif job.ended:
        detail = "The job was cancelled, so it has no plan."
    else:
        detail = f"The job is {job.status} and has no plan yet."
        hint = f"Wait for it with GET /v1/jobs/{job.id}?wait=60"
        raise ApiError(409, detail, "no_plan", job_status=job.status, hint=hint)
    raise ApiError(409, detail, "no_plan", job_status=job.status)


PlannedJob = Annotated[Job, Depends(planned_job)]


async def _require_changes(job: PlannedJob) -> Job:
    if job.kind == "plan":
        detail = "The job is not a revision or a substitution, so it has no changes."
        raise ApiError(409, detail, "not_a_revision")
    return job


ChangedJob = Annotated[Job, Depends(_require_changes)]
