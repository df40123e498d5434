"""Routes about the service itself. They reveal nothing about any job. Only /v1/key needs a key."""

from fastapi import APIRouter, Response
from fastapi.responses import PlainTextResponse
from prometheus_client import CONTENT_TYPE_PLAIN_0_0_4, generate_latest

from app.schema.service import ApiKey, Health, Readiness
from app.store.connection import Database
from app.store.heartbeats import live_workers
from app.store.migrate import known_versions
from app.store.schema_version import stored_version
from app.web.access import CurrentCaller
from app.web.errors import ApiError
from app.web.metrics import QueueCollector
from app.web.openapi import problems
from app.web.service import CurrentService

router = APIRouter(tags=["Monitoring"])


@router.get("/healthz")
async def check_health() -> Health:
    """Answers if the process is alive. It does not check the database."""
    return Health()


@router.get("/v1/key")
async def identify_key(caller: CurrentCaller) -> ApiKey:
    """The name of the API key that was sent and, for a carrier key, its carrier."""
    return ApiKey(name=caller.name or None, carrier=caller.carrier)


@router.get("/readyz", responses=problems(503))
async def check_readiness(service: CurrentService) -> Readiness:
    """Answers 200 if the database is reachable and migrated, and any worker here is ready."""
    workers = await service.probe_threads.run(_count_workers, service.database)
    if service.worker is not None and (unready_reason := service.worker.unready_reason()):
        raise _not_ready(unready_reason)
    if service.pools.is_loading:
        raise _not_ready("The solver is warming up.")
    return Readiness(workers=workers)


@router.get("/metrics", response_class=PlainTextResponse)
async def get_metrics(service: CurrentService) -> Response:
    """Prometheus metrics for the whole service. Every API process gives the same figures."""
    text = await service.probe_threads.run(generate_latest, QueueCollector(service.database))
    return Response(text, media_type=CONTENT_TYPE_PLAIN_0_0_4)


def _count_workers(database: Database) -> int:
    """Raises ApiError if the database does not have this program's schema."""
    with database.read() as connection:
        if (version := stored_version(connection)) != known_versions()[0]:
            raise _not_ready(f"The database has schema {version}, not {known_versions()[0]}.")
        return len(live_workers(connection))


def _not_ready(detail: str) -> ApiError:
    return ApiError(503, detail, "not_ready", {"Retry-After": "2"})
