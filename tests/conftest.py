"""Real servers and databases. What is shared is shared within one pytest process only."""

import pytest

from app.runtime.settings import Settings
from app.store.migrate import migrate
from app.store.queue import Queue
from app.web.service import Service
from app.web.watcher import Watcher
from tests.harness.postgres import Cluster, find_binaries
from tests.harness.process_group import ProcessGroup
from tests.harness.requirements import require

DATABASES = ["sqlite", "postgresql"]


@pytest.fixture(scope="session")
def postgres_binaries():
    return require(find_binaries(), "PostgreSQL's initdb and postgres are not installed")


@pytest.fixture(scope="session")
def postgres(postgres_binaries):
    with Cluster(postgres_binaries) as cluster:
        yield cluster


def _empty_database(request):
    if request.param == "sqlite":
        return None
    return request.getfixturevalue("postgres").create_database()


@pytest.fixture
def process_group(tmp_path):
    """For a test's own processes, on an empty SQLite database."""
    with ProcessGroup(tmp_path) as process_group:
        yield process_group


@pytest.fixture
def postgres_process_group(tmp_path, postgres):
    with ProcessGroup(tmp_path, postgres.create_database()) as process_group:
        yield process_group


@pytest.fixture(params=DATABASES)
def each_process_group(request, tmp_path):
    """As `process_group`, once on each database."""
    with ProcessGroup(tmp_path, _empty_database(request)) as process_group:
        yield process_group


@pytest.fixture
def service(each_process_group):
    """The parts of an API process, in this one, on each database. Nothing solves its jobs."""
    database = each_process_group.database
    migrate(database)
    return Service(Settings(), database, Queue(database, 1000), Watcher(database), None, None)


@pytest.fixture(scope="session")
def server(tmp_path_factory):
    """A shared `afp serve` on SQLite. It holds other tests' jobs; leave none running."""
    with ProcessGroup(tmp_path_factory.mktemp("server")) as process_group:
        yield process_group.serve().ready()


@pytest.fixture(scope="session")
def postgres_server(tmp_path_factory, postgres):
    with ProcessGroup(
        tmp_path_factory.mktemp("server"), postgres.create_database()
    ) as process_group:
        yield process_group.serve().ready()


@pytest.fixture(params=DATABASES)
def each_server(request):
    """As `server`, once on each database."""
    return request.getfixturevalue("server" if request.param == "sqlite" else "postgres_server")
