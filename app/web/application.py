"""The HTTP application: its routes, its middleware and the console."""

from importlib.metadata import version

from fastapi import Depends, FastAPI
from fastapi_offline import FastAPIOffline

from app.web import openapi
from app.web.access import Access
from app.web.authorization import authorize_request
from app.web.console.api_page import SWAGGER_UI, mount_api_page
from app.web.console.site import mount_console
from app.web.middleware.body import BodyLimit
from app.web.middleware.compression import Compression
from app.web.middleware.methods import CompleteAllow, HeadAsGet
from app.web.middleware.request_context import RequestContext
from app.web.middleware.root_path import RootPath, require_distinct
from app.web.routes import (
    comparison,
    downloads,
    jobs,
    monitoring,
    paths,
    plans,
    requests,
    revisions,
    timelines,
    uploads,
    what_ifs,
)
from app.web.service import Service
from app.web.translation import replace_default_handlers

ROUTERS = (
    jobs.router,
    plans.router,
    paths.router,
    revisions.router,
    timelines.router,
    comparison.router,
    what_ifs.router,
    downloads.router,
    requests.router,
    uploads.router,
    monitoring.router,
)
DESCRIPTION = """
Plans an airspace flow program when nobody knows how the weather will change.

1. `POST /v1/jobs` with the flow-constrained areas (FCAs), the probability of each scenario,
   and the flights. The route's example is ready to run.
2. `GET /v1/jobs/{job_id}?wait=60` until the job has ended.
3. `GET /v1/jobs/{job_id}/plan` for each flight's disposition, now and in each scenario.

Times carry an offset, and answers are in UTC. Durations are minutes, rates are entries an hour,
and costs are in the units of the request's `costs`. Errors are `application/problem+json`.
"""


def create_app(service: Service) -> FastAPI:
    app = FastAPIOffline(
        title="AFP Planner",
        version=version("afp-planner"),
        description=DESCRIPTION,
        docs_url=None,
        redoc_url=None,
        static_url=SWAGGER_UI,
        generate_unique_id_function=lambda route: route.name,
        dependencies=[Depends(authorize_request)],
    )
    app.state.service = service
    for router in ROUTERS:
        app.include_router(router)
    mount_api_page(app)
    mount_console(app)
    replace_default_handlers(app)
    # Innermost first.
    app.add_middleware(Access, settings=service.settings)
    app.add_middleware(Compression)
    app.add_middleware(HeadAsGet)
    app.add_middleware(CompleteAllow, routes=app.routes)
    app.add_middleware(RequestContext)
    app.add_middleware(BodyLimit)
    # Outermost, so that nothing else, and above all not `Access`, sees a path with the prefix.
    require_distinct(service.settings.root_path, app)
    app.add_middleware(RootPath, prefix=service.settings.root_path)
    openapi.complete(app.openapi())
    return app
