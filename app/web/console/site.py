"""Serves the console's page at `/`, its modules, and Leaflet from the package that ships it."""

import json
import mimetypes
from importlib import import_module
from pathlib import Path

from fastapi import FastAPI
from starlette.requests import Request
from starlette.responses import FileResponse, Response
from starlette.staticfiles import StaticFiles
from starlette.types import Scope

from afp.readers.schedules.columns.field_names import NAMES_BY_FIELD
from afp.schema.request import DEFAULT_FCA_ID, PlanRequest
from app.web.middleware.body import MAX_BODY_BYTES
from app.web.parameters import MAX_SEARCH_LENGTH
from solver.operations.evaluation.periods import PERIOD_SECONDS
from solver.validation.limits import MAX_FCAS

_STATIC = Path(__file__).with_name("static")
_POLICY = (
    "default-src 'none'",
    "script-src 'self'",
    "style-src 'self'",
    "img-src 'self'",
    "connect-src 'self'",
    "base-uri 'none'",
    "form-action 'none'",
    "frame-ancestors 'none'",
    "require-trusted-types-for 'script'",
    "trusted-types default",
)
_HEADERS = {
    "Content-Security-Policy": "; ".join(_POLICY),
    "Referrer-Policy": "same-origin",
    # Modules have no version in their names, so an upgrade must not leave a stale one in use.
    "Cache-Control": "no-cache",
}


def mount_console(app: FastAPI) -> None:
    # The Windows registry may call a script plain text, which browsers refuse as a module.
    mimetypes.add_type("text/javascript", ".js")
    leaflet = import_module("xstatic.pkg.leaflet").BASE_DIR
    app.add_route("/", _page, include_in_schema=False)
    app.add_route("/console/constants.js", _get_constants, include_in_schema=False)
    app.mount("/console/leaflet", _Files(directory=leaflet))
    app.mount("/console", _Files(directory=_STATIC))


async def _page(request: Request) -> Response:
    return FileResponse(_STATIC / "index.html", headers=_HEADERS)


async def _get_constants(request: Request) -> Response:
    """Return an ES module of the service's defaults and limits, so that the console copies none."""
    constants = {
        "DEFAULTS": PlanRequest.model_construct(flights=[]).model_dump(),
        "DEFAULT_FCA_ID": DEFAULT_FCA_ID,
        "MAX_BODY_BYTES": MAX_BODY_BYTES,
        "MAX_FCAS": MAX_FCAS,
        "MAX_SEARCH_LENGTH": MAX_SEARCH_LENGTH,
        "PERIOD_SECONDS": PERIOD_SECONDS,
        "SCHEDULE_FIELDS": list(NAMES_BY_FIELD),
    }
    lines = (f"export const {name} = {json.dumps(value)};\n" for name, value in constants.items())
    return Response("".join(lines), headers=_HEADERS, media_type="text/javascript")


class _Files(StaticFiles):
    async def get_response(self, path: str, scope: Scope) -> Response:
        response = await super().get_response(path, scope)
        response.headers.update(_HEADERS)
        return response
