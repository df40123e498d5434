"""Telling a database error that may pass from one that will not, by the database's own codes."""

import sqlite3

from sqlalchemy import exc

POSTGRES_READ_ONLY = "25006"
_POSTGRES_DISK_FULL = "53100"
# SQLSTATEs, or their classes. Any other will come again if the statement does: 57014, for one,
# which is a statement that ran past `statement_timeout`.
_POSTGRES_MAY_PASS = (
    "08",  # The connection failed. PgBouncer reports all of its errors in this class.
    POSTGRES_READ_ONLY,  # The server has become a standby.
    "25P03",  # The session was ended for idling in a transaction.
    "40001",  # A conflict with another transaction.
    "40003",  # The statement's outcome is unknown.
    "40P01",  # A deadlock.
    "53000",  # The server is short of some resource,
    _POSTGRES_DISK_FULL,  # of disk,
    "53200",  # of memory,
    "53300",  # or of connections.
    "55P03",  # Another transaction held a lock past `lock_timeout`.
    "57P",  # The server is stopping or starting, or has ended the session.
    "58000",  # The server's operating system failed,
    "58030",  # or its disk.
)
_SQLITE_MAY_PASS = (
    sqlite3.SQLITE_BUSY,
    sqlite3.SQLITE_CANTOPEN,  # as when the process has too many files open
    sqlite3.SQLITE_FULL,
    sqlite3.SQLITE_IOERR,
    sqlite3.SQLITE_LOCKED,
    sqlite3.SQLITE_PROTOCOL,
)
_SQLITE_FULL = (sqlite3.SQLITE_FULL, sqlite3.SQLITE_IOERR_WRITE, sqlite3.SQLITE_IOERR_SHMSIZE)


def is_database_error(error: BaseException) -> bool:
    """Whether the error came from the database or from reaching it, be it an outage or not."""
    return isinstance(error, exc.DBAPIError | exc.TimeoutError)


def is_outage(error: BaseException) -> bool:
    """Whether the same transaction may well succeed later."""
    if not isinstance(error, exc.DBAPIError):
        return isinstance(error, exc.TimeoutError)  # All of the pool's connections are in use.
    if state := getattr(error.orig, "sqlstate", None):
        return str(state).startswith(_POSTGRES_MAY_PASS)
    if code := getattr(error.orig, "sqlite_errorcode", None):
        return code & 0xFF in _SQLITE_MAY_PASS
    # The driver gives no code when a connection breaks, or cannot be made.
    connecting = isinstance(error, exc.OperationalError) and error.statement is None
    return connecting or error.connection_invalidated


def is_disk_full(error: BaseException) -> bool:
    cause = getattr(error, "orig", None)
    return (
        getattr(cause, "sqlstate", None) == _POSTGRES_DISK_FULL
        or getattr(cause, "sqlite_errorcode", None) in _SQLITE_FULL
    )


def cause_of(error: BaseException) -> str:
    """The first line of the driver's message, without the SQL statement, and any SQLSTATE.

    If several hosts were tried, it has the reason for each.
    """
    cause = getattr(error, "orig", None) or error
    first, *rest = str(cause).strip().split("\n")
    if state := getattr(cause, "sqlstate", None):
        return f"{first} (SQLSTATE {state})"
    hosts = [line.removeprefix("- ") for line in rest if line.startswith("- host")]
    return "; ".join(hosts) or first
