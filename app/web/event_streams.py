"""Server-sent events: a job's progress, and the changes of a timeline's plan in force."""

import logging
from collections.abc import AsyncIterator

from starlette.responses import Response, StreamingResponse

from app.operations.carrier_views import restrict_event, restrict_job
from app.runtime.caller import Caller
from app.runtime.serialisation import to_json
from app.store import events
from app.store.jobs.records import Job, JobGoneError, jobs_by_key
from app.store.outages import cause_of, is_database_error
from app.web.service import Service
from app.web.watcher import Watcher

log = logging.getLogger(__name__)
EVENT_STREAM = "text/event-stream"
EVENTS_PER_QUERY = 20
KEEP_ALIVE_SECONDS = 15
_KEEP_ALIVE = b": waiting\n\n"


def build_stream_response(stream: AsyncIterator[bytes]) -> Response:
    headers = {"Cache-Control": "no-store", "X-Accel-Buffering": "no"}
    return StreamingResponse(_end_on_database_error(stream), 200, headers, EVENT_STREAM)


async def stream_job(watcher: Watcher, job: Job, caller: Caller) -> AsyncIterator[bytes]:
    """Yield `progress` events until the job ends, and then one named for how it ended."""
    yield _format_job_event(job)
    with watcher.watch(jobs_by_key, job.job_key, job) as watch:
        try:
            while not job.ended and not watch.closing:
                if not await watch.changed(KEEP_ALIVE_SECONDS):
                    yield _KEEP_ALIVE
                elif (latest := restrict_job(watch.value, caller)) != job:
                    job = latest
                    yield _format_job_event(job)
        except JobGoneError:
            yield _format_event("deleted", {"id": job.id})


async def stream_timeline(
    service: Service, root_id: str, after_id: int, last_id: int, caller: Caller
) -> AsyncIterator[bytes]:
    """Yield each event after `after_id`, once and in order. `last_id` is the last one so far."""

    def load_batch(start_id: int) -> list[bytes]:
        with service.database.read() as connection:
            batch = events.load_events(connection, root_id, start_id, EVENTS_PER_QUERY)
        if not batch:
            raise JobGoneError
        batch = [restrict_event(each, caller) for each in batch]
        return [b"id: %d\n%b" % (each["id"], _format_event("in_force", each)) for each in batch]

    yield _KEEP_ALIVE  # A proxy may hold the headers back until the body starts.
    with service.watcher.watch(events.load_last_event_ids, root_id, last_id) as watch:
        try:
            while not watch.closing:
                if after_id < watch.value:
                    messages = await service.upkeep_threads.run(load_batch, after_id)
                    after_id += len(messages)
                    yield b"".join(messages)
                elif not await watch.changed(KEEP_ALIVE_SECONDS):
                    yield _KEEP_ALIVE
        except JobGoneError:
            yield _format_event("deleted", {"root_id": root_id})


async def _end_on_database_error(stream: AsyncIterator[bytes]) -> AsyncIterator[bytes]:
    try:
        async for message in stream:
            yield message
    except Exception as error:
        # It is too late for an error status. Closing the stream makes an EventSource reconnect.
        if not is_database_error(error):
            raise
        log.warning("a database error ended an event stream", extra={"cause": cause_of(error)})


def _format_job_event(job: Job) -> bytes:
    return _format_event(job.status if job.ended else "progress", job.as_json())


def _format_event(name: str, data: object) -> bytes:
    return b"event: %b\ndata: %b\n\n" % (name.encode(), to_json(data))
