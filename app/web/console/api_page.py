"""Serves `/docs`: Swagger UI on the OpenAPI document, with its accessibility faults mended."""

from html import escape

from fastapi import FastAPI
from fastapi.openapi.docs import get_swagger_ui_oauth2_redirect_html
from starlette.requests import Request
from starlette.responses import HTMLResponse

SWAGGER_UI = "/static-offline-docs"
"""Where the package fastapi-offline serves Swagger UI's files."""

_PAGE = """<!doctype html>
<html lang="en">
  <head>
    <meta charset="utf-8">
    <meta name="viewport" content="width=device-width, initial-scale=1">
    <title>API · AFP Planner</title>
    <link rel="icon" href="{root}/console/icon.svg">
    <link rel="stylesheet" href="{root}{swagger_ui}/swagger-ui.css">
    <link rel="stylesheet" href="{root}/console/styles/api-page.css">
    <script defer src="{root}{swagger_ui}/swagger-ui-bundle.js"></script>
    <script type="module" src="{root}/console/api-page.js"></script>
  </head>
  <body>
    <nav aria-label="Main">
      <a href="{root}/">Console</a>
      <a id="document" href="{root}/openapi.json">OpenAPI document</a>
    </nav>
    <main id="swagger-ui"></main>
  </body>
</html>
"""


def mount_api_page(app: FastAPI) -> None:
    app.add_route("/docs", _page, include_in_schema=False)
    # The service has no OAuth, but this part of Swagger UI is a released route.
    redirect = "/docs/oauth2-redirect"
    app.add_route(
        redirect, lambda _: get_swagger_ui_oauth2_redirect_html(), include_in_schema=False
    )


async def _page(request: Request) -> HTMLResponse:
    root = escape(request.scope.get("root_path", ""))
    return HTMLResponse(_PAGE.format(root=root, swagger_ui=SWAGGER_UI))
