"""PostgreSQL as it is deployed: named by variables, on several hosts, pooled, or locked down."""

from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from uuid import uuid4

import psycopg
import pytest
import sqlalchemy as sa

from app.runtime.settings import Settings, StartupError
from app.store.connection import Database
from app.store.migrate import migrate
from app.store.outages import is_outage
from tests.harness.postgres import execute, free_port
from tests.harness.process_group import ProcessGroup
from tests.harness.programs import general_request
from tests.harness.proxies import pgbouncer

pytestmark = pytest.mark.deployment


def migrate_at(url):
    with closing(Database(Settings(database_url=url))) as database:
        migrate(database)


def as_text(url):
    return url.render_as_string(hide_password=False)


def test_a_url_with_no_database_uses_pgdatabase(postgres, tmp_path, monkeypatch):
    url = postgres.create_database()
    without_name, _, name = url.rpartition("/")
    monkeypatch.setenv("PGDATABASE", name)
    with ProcessGroup(tmp_path, without_name) as process_group:
        process_group.serve().solve(general_request())
    assert execute(url, "SELECT status FROM jobs") == [("succeeded",)]
    assert execute(url, "SELECT 1 FROM pg_database WHERE datname = 'None'") == []


def test_of_several_hosts_the_one_that_answers_is_used(postgres, tmp_path):
    url = postgres.create_database().replace("@", f"@127.0.0.1:{free_port()},")
    with ProcessGroup(tmp_path, url) as process_group:
        process_group.serve().solve(general_request())


def test_of_several_hosts_one_that_takes_no_writes_is_passed_over_and_named(postgres):
    url, closed = sa.make_url(postgres.create_database()), free_port()
    execute(as_text(url), f"ALTER DATABASE {url.database} SET default_transaction_read_only = on")
    with pytest.raises(StartupError, match=f"{closed}.*refused.*; .*{url.port}.*read-only") as no:
        migrate_at(as_text(url).replace("@", f"@127.0.0.1:{closed},"))
    assert postgres.PASSWORD not in str(no.value)


def test_a_connection_that_has_become_read_only_is_replaced(postgres_process_group):
    database = postgres_process_group.database
    with database.write() as connection:
        connection.exec_driver_sql("SET default_transaction_read_only = on")
    with pytest.raises(sa.exc.DBAPIError) as refusal, database.write() as connection:
        connection.exec_driver_sql("CREATE TABLE notes ()")
    assert is_outage(refusal.value)
    with database.write() as connection:
        connection.exec_driver_sql("CREATE TABLE notes ()")


def test_a_missing_database_is_named_and_not_created(postgres):
    with pytest.raises(StartupError, match=r'CREATEDB privilege run: CREATE DATABASE "misspelt"'):
        migrate_at(postgres.url("misspelt"))


@pytest.fixture
def new_role(postgres):
    """Gives a new role's name, and the URL by which it reaches a database."""

    def create(database_url):
        name = f"role_{uuid4().hex}"
        execute(database_url, f"CREATE ROLE {name} LOGIN PASSWORD '{postgres.PASSWORD}'")
        return name, as_text(sa.make_url(database_url).set(username=name))

    return create


@pytest.mark.parametrize(
    ("preparation", "lacking"),
    [
        ("", ["CREATE ON DATABASE", "CREATE ON SCHEMA public"]),
        ("GRANT CREATE ON SCHEMA public TO {role}", ["CREATE ON DATABASE"]),
        ("CREATE SCHEMA dbos AUTHORIZATION {role}", ["CREATE ON SCHEMA public"]),
        (
            "CREATE SCHEMA dbos; REVOKE ALL ON SCHEMA public FROM PUBLIC",
            ["USAGE, CREATE ON SCHEMA public", "USAGE, CREATE ON SCHEMA dbos"],
        ),
    ],
)
def test_a_role_is_told_what_it_lacks_and_those_grants_suffice(
    postgres, new_role, preparation, lacking
):
    owner = postgres.create_database()
    role, url = new_role(owner)
    execute(owner, "REVOKE CREATE ON SCHEMA public FROM PUBLIC;" + preparation.format(role=role))
    with pytest.raises(StartupError, match=f"The role {role} lacks") as refusal:
        migrate_at(url)
    grants = str(refusal.value).partition("run: ")[2]
    assert grants.count("GRANT") == len(lacking)
    assert all(f"GRANT {privilege}" in grants for privilege in lacking)
    execute(owner, grants)
    migrate_at(url)


def test_a_role_that_may_only_change_rows_serves_a_migrated_database(postgres, new_role, tmp_path):
    owner = postgres.create_database()
    migrate_at(owner)
    role, url = new_role(owner)
    execute(
        owner,
        f"GRANT USAGE ON SCHEMA public, dbos TO {role};"
        f"GRANT SELECT, INSERT, UPDATE, DELETE ON ALL TABLES IN SCHEMA public, dbos TO {role};"
        f"GRANT USAGE ON ALL SEQUENCES IN SCHEMA public, dbos TO {role}",
    )
    with ProcessGroup(tmp_path, url) as process_group:
        server = process_group.serve()
        assert server.http.delete(server.solve(general_request())).status_code == 204
        assert '"level": "error"' not in server.log


def test_a_name_that_another_application_uses_is_avoided_by_a_schema(postgres, new_role):
    owner = postgres.create_database()
    execute(owner, "CREATE TABLE jobs (title text); CREATE TABLE alembic_version AS SELECT '0001'")
    with pytest.raises(StartupError, match=r'"jobs" already exists.*its own schema'):
        migrate_at(owner)
    role, url = new_role(owner)
    execute(
        owner,
        f"CREATE SCHEMA afp AUTHORIZATION {role}; CREATE SCHEMA dbos AUTHORIZATION {role};"
        f"ALTER ROLE {role} SET search_path = afp, public",
    )
    migrate_at(url)
    assert execute(owner, "SELECT count(job_key) FROM afp.jobs") == [(0,)]


def test_behind_pgbouncer_it_plans_and_leaves_nothing_in_the_sessions(postgres, tmp_path):
    direct, sessions = postgres.create_database(), 3
    execute(direct, f"ALTER DATABASE {sa.make_url(direct).database} SET timezone = 'Asia/Tokyo'")
    with pgbouncer(direct, sessions) as url:
        with ThreadPoolExecutor(2) as threads:
            list(threads.map(migrate_at, [url] * 2))
        with ProcessGroup(tmp_path, url) as process_group:
            server, worker = process_group.serve("--no-worker"), process_group.worker()
            # psycopg would prepare a statement the sixth time that it ran.
            jobs = [server.submit(general_request()) for _ in range(8)]
            assert {server.wait(job)["status"] for job in jobs} == {"succeeded"}
            assert server.get(f"/v1/jobs/{jobs[0]}/plan")["status"] == "optimal"
            assert not any(
                f'"level": "{level}"' in server.log + worker.log for level in ("warning", "error")
            )

        left = (
            "SELECT pg_backend_pid(), (SELECT count(*) FROM pg_prepared_statements), "
            "(SELECT count(*) FROM pg_listening_channels()), "
            "(SELECT count(*) FROM pg_locks "
            "WHERE locktype = 'advisory' AND pid = pg_backend_pid()), "
            "current_setting('idle_in_transaction_session_timeout'), current_setting('TimeZone')"
        )
        clients = [psycopg.connect(url) for _ in range(sessions)]
        found = {client.execute(left).fetchone() for client in clients}
        for client in clients:
            client.close()
    assert [row[1:] for row in found] == [(0, 0, 0, "0", "Asia/Tokyo")] * sessions


def test_behind_pgbouncer_every_transaction_has_its_settings(postgres):
    settings = "SELECT current_setting('idle_in_transaction_session_timeout')"
    with (
        pgbouncer(postgres.create_database(), 2) as url,
        closing(Database(Settings(database_url=url))) as database,
    ):
        for _ in range(3):
            with database.read() as reader, database.write() as writer:
                found = [each.exec_driver_sql(settings).scalar() for each in (reader, writer)]
            assert found == ["10min", "10s"]
