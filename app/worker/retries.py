"""Trying a transaction again while the database has an outage."""

import logging
import time
from collections.abc import Callable
from contextlib import AbstractContextManager
from functools import cache
from math import inf
from typing import TypeVar

import sqlalchemy as sa
from tenacity import retry, retry_if_exception, wait_fixed

from app.store.outages import is_outage

log = logging.getLogger(__name__)
Result = TypeVar("Result")
Begin = Callable[[], AbstractContextManager[sa.Connection]]

PAUSE_SECONDS = 0.5
REPEAT_LOG_SECONDS = 10


def retry_outages(
    begin: Begin,
    action: Callable[[sa.Connection], Result],
    seconds: float,
    on_outage: Callable[[sa.exc.SQLAlchemyError], None],
) -> Result:
    """Run `action` in a transaction, and again after each error that may pass.

    Args:
        begin: Opens the transaction: `Database.read` or `Database.write`.
        action: The transaction's work. It must be safe to repeat, since a connection may break
            after a commit and before its answer.
        seconds: For how long after the first error to keep trying.
        on_outage: Called with each error before the next try. It may raise, to stop trying.

    Returns:
        What `action` returned.

    Raises:
        SQLAlchemyError: The error will not pass, or has not passed in time.
    """
    get_deadline = cache(lambda: time.monotonic() + seconds)  # First called at the first error.

    @retry(
        retry=retry_if_exception(is_outage),
        stop=lambda _: get_deadline() <= time.monotonic(),
        wait=wait_fixed(PAUSE_SECONDS),
        before_sleep=lambda state: on_outage(state.outcome.exception()),  # type: ignore[union-attr, arg-type]
        reraise=True,
    )
    def run_transaction() -> Result:
        with begin() as connection:
            return action(connection)

    return run_transaction()


class OutageLog:
    """Logs a warning for an error that keeps coming: at once, and then every few seconds."""

    def __init__(self, message: str) -> None:
        self._message = message
        self._quiet_until = -inf

    def report(self, cause: str) -> None:
        if time.monotonic() >= self._quiet_until:
            self._quiet_until = time.monotonic() + REPEAT_LOG_SECONDS
            log.warning(self._message, extra={"cause": cause})
