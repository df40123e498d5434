"""The flights of a plan, as its schedule has them."""

from collections.abc import Set

import sqlalchemy as sa

from afp.analysis.flights.filtering import ScheduledFlight
from app.store.jobs.records import JobGoneError
from app.store.jobs.tables import jobs
from app.store.plans.tables import flights, plans


def scheduled_flights(
    connection: sa.Connection, job_key: int, *, affected: bool
) -> list[ScheduledFlight]:
    """The affected flights, in the order of every stage's dispositions; or the unaffected ones."""
    if connection.scalar(sa.select(plans.c.job_key).filter_by(job_key=job_key)) is None:
        raise JobGoneError
    reason = flights.c.unaffected_reason
    query = (
        sa.select(*(flights.c[name] for name in ScheduledFlight._fields))
        .where(flights.c.job_key == job_key, reason.is_(None) if affected else reason.is_not(None))
        .order_by(flights.c.position)
    )
    return list(map(ScheduledFlight._make, connection.execute(query)))


def count_flights(connection: sa.Connection, job_key: int) -> tuple[int, int]:
    """The unaffected flights, and the affected ones that name an origin or a destination."""
    has_airport = flights.c.origin.is_not(None) | flights.c.destination.is_not(None)
    query = sa.select(
        sa.func.count(flights.c.unaffected_reason),
        sa.func.count().filter(flights.c.unaffected_reason.is_(None), has_airport),
    )
    unaffected, with_airports = connection.execute(query.where(flights.c.job_key == job_key)).one()
    return unaffected, with_airports


def carriers_of(connection: sa.Connection, job_key: int) -> list[str]:
    """Those of all flights, affected or not, in alphabetical order."""
    query = sa.select(flights.c.carrier).distinct().where(flights.c.job_key == job_key)
    return sorted(name for name in connection.scalars(query) if name is not None)


def load_flight_carriers(
    connection: sa.Connection, job_id: str, former_ids: Set[str]
) -> dict[str, str | None]:
    """Return the carrier of each flight of a job's plan, by id, and of each of `former_ids`.

    Those are looked up in the job's ancestors, and are left out if no stored ancestor has them.
    """
    carriers: dict[str, str | None] = {}
    ancestor_id: str | None = job_id
    while ancestor_id and (ancestor_id == job_id or former_ids - carriers.keys()):
        job = connection.execute(jobs.select().filter_by(id=ancestor_id)).first()
        if job is None:
            raise JobGoneError
        query = sa.select(flights.c.flight_id, flights.c.carrier).filter_by(job_key=job.job_key)
        for flight_id, carrier in connection.execute(query):
            if ancestor_id == job_id or flight_id in former_ids:
                carriers.setdefault(flight_id, carrier)
        ancestor_id = job.parent_id
    return carriers
