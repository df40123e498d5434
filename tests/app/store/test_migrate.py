from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import pytest
import sqlalchemy as sa
from alembic import command

from app.runtime.settings import Settings, StartupError
from app.store.connection import Database
from app.store.migrate import alembic_config, known_versions, migrate
from tests.app.store.test_upgrade import restore


def test_the_migrations_make_the_tables_that_the_code_declares(service):
    with service.database.write() as connection:
        command.check(alembic_config(connection))


@pytest.mark.deployment
def test_processes_that_start_together_migrate_safely(each_process_group):
    servers = [each_process_group.serve("--no-worker") for _ in range(3)]
    assert [server.get("/readyz")["status"] for server in servers] == ["ready"] * 3
    assert each_process_group.sql("SELECT * FROM afp_schema_version") == [known_versions()[:1]]


def test_an_older_program_refuses_a_newer_database(service):
    with service.database.write() as connection:
        connection.exec_driver_sql("UPDATE afp_schema_version SET version_num = '9999'")
    with pytest.raises(StartupError, match="schema version 9999, which is newer"):
        migrate(service.database)


def test_a_wrong_password_ends_the_command_with_a_message_that_omits_it(process_group, postgres):
    url = postgres.url("postgres").replace(postgres.PASSWORD, "hunter2")
    worker = process_group.worker(database_url=url)
    assert worker.popen.wait(120) == 1
    assert "password authentication failed" in worker.log
    assert "hunter2" not in worker.log
    assert "Traceback" not in worker.log


@pytest.mark.parametrize(
    ("path", "cause"), [("missing/afp.db", "unable to open"), ("notes.txt", "not a database")]
)
def test_a_file_that_cannot_be_the_database_is_named(tmp_path, path, cause):
    (tmp_path / "notes.txt").write_text("Not a database.\n" * 100)
    with pytest.raises(StartupError, match=f"{path}: .*{cause}"):
        migrate(Database(Settings(database_url=f"sqlite:///{tmp_path / path}")))


def migrate_together(process_group):
    def migrate_alone(_):
        with closing(Database(Settings(database_url=process_group.database_url))) as database:
            migrate(database)

    with ThreadPoolExecutor(3) as threads:
        list(threads.map(migrate_alone, range(3)))
    assert process_group.sql("SELECT * FROM afp_schema_version") == [known_versions()[:1]]


@pytest.mark.parametrize("theirs", [[], ["0001"], ["0002"], ["3f2a9c", "b71e04"]])
def test_another_applications_versions_are_neither_used_nor_changed(each_process_group, theirs):
    with each_process_group.database.write() as connection:
        connection.exec_driver_sql("CREATE TABLE alembic_version (version_num VARCHAR(32))")
        for version in theirs:
            connection.exec_driver_sql(f"INSERT INTO alembic_version VALUES ('{version}')")
    migrate_together(each_process_group)
    assert each_process_group.sql("SELECT count(*) FROM jobs") == [(0,)]
    assert each_process_group.sql("SELECT * FROM alembic_version") == [(each,) for each in theirs]


@pytest.mark.parametrize("version", ["0001", "0002", "0003"])
def test_an_earlier_releases_version_moves_to_our_own_table(each_process_group, version):
    restore(each_process_group, version)
    migrate_together(each_process_group)
    assert each_process_group.sql("SELECT count(*) FROM jobs") == [(2,)]
    with each_process_group.database.write() as connection:
        assert not sa.inspect(connection).has_table("alembic_version")
        command.check(alembic_config(connection))


def test_of_a_table_that_both_have_used_only_our_row_moves(each_process_group):
    restore(each_process_group, "0001")
    with each_process_group.database.write() as connection:
        connection.exec_driver_sql("INSERT INTO alembic_version VALUES ('3f2a9c')")
    migrate_together(each_process_group)
    assert each_process_group.sql("SELECT * FROM alembic_version") == [("3f2a9c",)]
