"""How a route has its work done in a pool worker, for as long as its client waits."""

import asyncio
from collections import deque
from collections.abc import AsyncIterator, Callable, Mapping
from typing import Annotated, Any, TypeVar

from fastapi import Depends, Request, Response
from starlette.requests import ClientDisconnect
from starlette.responses import StreamingResponse

from afp.analysis.stages import StageChoice
from app.operations.pool_worker import Content, send_content, with_database
from app.runtime.caller import Caller
from app.runtime.child import MemoryCapError
from app.runtime.pool import TimeCapError
from app.store.jobs.records import Job
from app.web.access import CurrentCaller
from app.web.errors import ApiError
from app.web.middleware.compression import WORKBOOK, accepts_gzip
from app.web.pools import Work
from app.web.service import CurrentService, Service

Result = TypeVar("Result")
JSON = "application/json"


class Offloader:
    """Runs module-level functions for one HTTP request, whose body must have been read."""

    def __init__(self, request: Request, caller: Caller, service: Service) -> None:
        self._request, self._caller, self._service = request, caller, service

    async def run(
        self,
        work: Work,
        function: Callable[..., Result],
        *args: Any,
        topic: str | None = None,
        on_note: Callable[[Any], None] = lambda _: None,
    ) -> Result:
        """Return what the function returns, or raise what it raises. See `Pool.run`.

        Raises:
            ApiError: The work passed its time or memory limit.
            BusyError: The pool's queue is full.
            ClientDisconnect: The client has gone, so the work was stopped.
        """
        settings, pool = self._service.settings, self._service.pools[work]
        seconds = settings.search_seconds if work is Work.SEARCH else settings.helper_seconds
        owner = self._caller.name
        # Calls on one topic run in sequence, and no key may make another wait for its calls.
        topic = topic and f"{topic} {owner}"
        call = asyncio.create_task(
            pool.run(function, *args, seconds=seconds, owner=owner, topic=topic, on_note=on_note)
        )
        departure = asyncio.create_task(self._await_departure())
        try:
            await asyncio.wait([call, departure], return_when=asyncio.FIRST_COMPLETED)
            if not call.done():
                raise ClientDisconnect
            return call.result()
        except (TimeCapError, MemoryCapError, MemoryError) as error:
            raise self._over_the_limit(work, error) from None
        finally:
            call.cancel()
            departure.cancel()

    async def respond(
        self,
        work: Work,
        function: Callable[..., Content],
        *args: Any,
        topic: str | None = None,
        media_type: str = JSON,
        headers: Mapping[str, str] | None = None,
    ) -> Response:
        """Respond with the bytes that the function returns or yields.

        They are all collected first, so that a slow client does not hold up a pool worker.
        """
        pieces: deque[bytes] = deque()
        may_gzip = media_type != WORKBOOK and accepts_gzip(self._request.headers)
        headers = dict(headers or {})
        if await self.run(
            work, send_content, may_gzip, function, *args, topic=topic, on_note=pieces.append
        ):
            headers |= {"Content-Encoding": "gzip", "Vary": "Accept-Encoding"}
        if len(pieces) == 1:
            return Response(pieces[0], headers=headers, media_type=media_type)
        headers["Content-Length"] = str(sum(map(len, pieces)))
        return StreamingResponse(_drained(pieces), headers=headers, media_type=media_type)

    async def respond_for_job(
        self, job: Job, work: Work, function: Callable[..., Content], *args: Any, **options: Any
    ) -> Response:
        """As `respond`, for a function whose first arguments are the database and the job."""
        return await self.respond(work, with_database, function, job, *args, **options)

    async def respond_for_stage(
        self,
        job: Job,
        choice: StageChoice,
        function: Callable[..., Content],
        *args: Any,
        media_type: str = JSON,
    ) -> Response:
        """As `respond_for_job`, with `choice` as the third argument, where the job is cached."""
        work = Work.READING if choice.cleared_at is None else Work.SEARCH
        return await self.respond_for_job(
            job, work, function, choice, *args, topic=job.id, media_type=media_type
        )

    async def _await_departure(self) -> None:
        while (await self._request.receive())["type"] != "http.disconnect":
            pass

    def _over_the_limit(self, work: Work, error: Exception) -> ApiError:
        cause = "it ran out of memory" if isinstance(error, MemoryError) else str(error)
        is_time = isinstance(error, TimeCapError)
        if self._request.method == "POST" and not (is_time and work is Work.SEARCH):
            return ApiError(413, f"The body is too large to process: {cause}.")
        detail = f"The service stopped computing this response: {cause}."
        return ApiError(409, detail, "time_limit" if is_time else "out_of_memory")


async def _drained(pieces: deque[bytes]) -> AsyncIterator[bytes]:
    while pieces:
        yield pieces.popleft()
        await asyncio.sleep(0)  # Sending to a quick client never waits, so let others have a turn.


async def _offloader(request: Request, caller: CurrentCaller, service: CurrentService) -> Offloader:
    return Offloader(request, caller, service)


Offload = Annotated[Offloader, Depends(_offloader)]
