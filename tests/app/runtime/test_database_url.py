import pytest
from psycopg.conninfo import conninfo_to_dict
from sqlalchemy.dialects.postgresql.psycopg import PGDialect_psycopg

from app.runtime.database_url import parse_database_url, shown_url
from app.runtime.settings import Settings


@pytest.mark.parametrize(
    "text",
    [
        "postgresql://me:p%40ss,word@one:5432,two:5433/afp?target_session_attrs=primary",
        "postgresql://one:5433,two/afp",
        "postgres://me@[::1]:5432,[2001:db8::1]:5433,three:1/afp",
        "postgresql://me@%2Fvar%2Frun%2Fpostgresql:5433/afp",
        "postgresql:///afp?host=one,two&port=1,2",
        "postgresql://me@one:5433",
        "postgresql://",
    ],
)
def test_a_url_means_what_it_does_to_libpq(text):
    _, arguments = PGDialect_psycopg().create_connect_args(parse_database_url(text))
    assert {name: str(value) for name, value in arguments.items()} == conninfo_to_dict(text)


def test_an_unescaped_at_sign_is_refused_before_half_a_password_is_shown_as_a_host():
    with pytest.raises(ValueError, match="write an @ in a password as %40"):
        parse_database_url("postgresql://me:hunter@2@db/afp")


def test_a_password_in_the_query_is_a_secret_too():
    settings = Settings(database_url="postgres://me@one:1,two:2/afp?password=hunter2")
    assert settings.secrets == ["hunter2"]
    assert shown_url(settings.url) == "postgresql://me@/afp?host=one,two&port=1,2"
