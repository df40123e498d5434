"""Logging to standard error: one line for each event, with ids added and secrets masked."""

import json
import logging
import sys
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from datetime import UTC, datetime
from types import MappingProxyType

from app.runtime.settings import Settings
from solver.time_format import format_timestamp

# Masking a shorter secret would also mask parts of ordinary words. No code logs a secret on
# purpose; masking is a second defence.
SHORTEST_MASKED = 6

_context: ContextVar[Mapping[str, object]] = ContextVar("log", default=MappingProxyType({}))
_NOT_FIELDS = {
    *vars(logging.makeLogRecord({})),
    *("message", "color_message"),  # Uvicorn's
    *("applicationID", "applicationVersion", "executorID", "operationUUID"),  # the queue's
}


@contextmanager
def logging_with(**fields: object) -> Iterator[None]:
    """Add fields to every line logged within."""
    token = _context.set({**_context.get(), **fields})
    try:
        yield
    finally:
        _context.reset(token)


class LineFormatter(logging.Formatter):
    def __init__(self, as_json: bool, secrets: list[str]) -> None:
        super().__init__()
        self._as_json = as_json
        self._secrets = [secret for secret in secrets if len(secret) >= SHORTEST_MASKED]

    def format(self, record: logging.LogRecord) -> str:
        extra = {name: value for name, value in vars(record).items() if name not in _NOT_FIELDS}
        fields = {
            name: self._masked(value) if isinstance(value, str) else value
            for name, value in {**_context.get(), **extra}.items()
            if value is not None
        }
        time = datetime.fromtimestamp(record.created, UTC)
        level, message = record.levelname.lower(), self._masked(record.getMessage())
        trace = self._masked(self.formatException(record.exc_info)) if record.exc_info else None
        if self._as_json:
            stamp = format_timestamp(time, "milliseconds")
            head = {"time": stamp, "level": level, "logger": record.name, "message": message}
            return json.dumps(head | fields | ({"traceback": trace} if trace else {}), default=str)
        # JSON escapes what a terminal would act on.
        pairs = (f"{name}={json.dumps(value, default=str)}" for name, value in fields.items())
        line = " ".join([f"{time:%H:%M:%S}Z {level:7}", json.dumps(message)[1:-1], *pairs])
        return f"{line}\n{trace}" if trace else line

    def _masked(self, text: str) -> str:
        for secret in self._secrets:
            text = text.replace(secret, "***")
        return text


def configure_logs(settings: Settings) -> None:
    automatic = "text" if sys.stderr.isatty() else "json"
    chosen = automatic if settings.log_format == "auto" else settings.log_format
    handler = logging.StreamHandler()
    handler.setFormatter(LineFormatter(chosen == "json", settings.secrets))
    logging.basicConfig(level=logging.WARNING, handlers=[handler], force=True)
    logging.captureWarnings(True)
    for package in ("afp", "app"):
        logging.getLogger(package).setLevel(settings.log_level.upper())
    # DBOS adds a handler with its own format unless its logger already has one.
    queue_log = logging.getLogger("dbos")
    queue_log.handlers, queue_log.propagate = [handler], False
    queue_log.setLevel(logging.WARNING)
