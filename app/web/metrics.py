"""Prometheus metrics for the queue and all workers, read from the database."""

from collections.abc import Iterable, Iterator
from itertools import accumulate

import sqlalchemy as sa
from prometheus_client import Metric
from prometheus_client.core import CounterMetricFamily, GaugeMetricFamily, HistogramMetricFamily
from prometheus_client.registry import Collector
from prometheus_client.utils import floatToGoString

from app.store import totals
from app.store.connection import Database, now
from app.store.heartbeats import live_workers
from app.store.jobs import work
from app.store.jobs.tables import jobs
from app.store.outages import is_database_error


class QueueCollector(Collector):
    def __init__(self, database: Database) -> None:
        self._database = database

    def collect(self) -> Iterable[Metric]:
        try:
            with self._database.read() as connection:
                metrics = [*_gauges(connection), *_totals(totals.read_totals(connection))]
        except sa.exc.SQLAlchemyError as error:
            if not is_database_error(error):
                raise
            metrics = []
        reachable = GaugeMetricFamily(
            "afp_database_up", "1 if the database answers.", bool(metrics)
        )
        return [reachable, *metrics]


def _gauges(connection: sa.Connection) -> Iterator[Metric]:
    oldest = connection.scalar(sa.select(sa.func.min(jobs.c.created_at)).filter_by(status="queued"))
    age = (now(connection) - oldest).total_seconds() if oldest else 0
    queued, running = work.count(connection, "queued"), work.count(connection, "running")
    yield GaugeMetricFamily("afp_queue_depth", "Jobs and comparisons that are queued.", queued)
    yield GaugeMetricFamily("afp_queue_oldest_seconds", "Age of the oldest waiting job.", age)
    yield GaugeMetricFamily("afp_jobs_running", "Jobs and comparisons being solved.", running)
    yield GaugeMetricFamily(
        "afp_workers_live", "Workers with a recent heartbeat.", len(live_workers(connection))
    )


def _totals(values: dict[tuple[str, str], float]) -> Iterator[Metric]:
    outcomes = CounterMetricFamily(totals.OUTCOMES, "Jobs by how they ended.", labels=["status"])
    for status in ("succeeded", "failed", "cancelled"):
        outcomes.add_metric([status], values.get((totals.OUTCOMES, status), 0))
    yield outcomes
    failures = CounterMetricFamily(totals.FAILURES, "Failed jobs by cause.", labels=["code"])
    for (metric, code), value in sorted(values.items()):
        if metric == totals.FAILURES:
            failures.add_metric([code], value)
    yield failures
    for histogram in (totals.WAITING, totals.SOLVING, totals.GAP):
        name = histogram.name
        counts = accumulate(values.get((name, str(bound)), 0) for bound in histogram.bounds)
        buckets = list(zip(map(floatToGoString, histogram.bounds), counts, strict=True))
        yield HistogramMetricFamily(name, histogram.meaning, buckets, values.get((name, "sum"), 0))
