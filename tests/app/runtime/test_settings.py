from pathlib import Path

import pytest

from app.runtime.settings import StartupError, load_settings


@pytest.mark.parametrize("scheme", ["postgres", "postgresql", "postgresql+psycopg2"])
def test_postgres_urls_are_read_as_hosting_services_write_them(monkeypatch, scheme):
    monkeypatch.setenv("AFP_DATABASE_URL", f"{scheme}://me:p%40ss@db:5432/afp?sslmode=require")
    url = load_settings().url
    assert (url.drivername, url.password) == ("postgresql+psycopg", "p@ss")
    assert url.query == {"sslmode": "require"}


def test_keys_are_named_and_a_secret_may_hold_colons(monkeypatch):
    monkeypatch.setenv("AFP_API_KEYS", " ops:one:two , lab:three,")
    keys = {name: key.get_secret_value() for name, key in load_settings().api_keys.items()}
    assert keys == {"ops": "one:two", "lab": "three"}


def test_a_carrier_key_names_its_owner_and_its_secret_is_masked_in_logs(monkeypatch):
    monkeypatch.setenv("AFP_API_KEYS", "faa:one")
    monkeypatch.setenv("AFP_CARRIER_KEYS", " faa / DL:two:2 , faa/UA:three,")
    settings = load_settings()
    assert list(settings.carrier_keys) == ["faa/DL", "faa/UA"]
    assert settings.secrets == ["one", "two:2", "three"]


@pytest.mark.parametrize(
    ("value", "cause"),
    [
        ("hunter2", "entry 1 is not of the form owner/carrier:secret"),
        ("faa/DL:a,hunter2:faa/UA", "entry 2 is not of the form"),
        ("faa/:hunter2", "entry 1 is not of the form"),
        ("faa/DL:", "entry 1 is not of the form"),
        ("hunter2/DL:a", "the owner in entry 1 is not a name in AFP_API_KEYS"),
        ("faa/DL:hunter2,faa/UA:hunter2", "entry 2 repeats an earlier name or secret"),
        ("faa/DL:hunter2,faa/dl:a", "entry 2 repeats an earlier name or secret"),
        ("faa/DL:hunter2-faa", "entry 1 repeats a name or secret in AFP_API_KEYS"),
        ("faa/AA:hunter2", "entry 1 repeats a name or secret in AFP_API_KEYS"),
    ],
)
def test_a_bad_carrier_key_is_named_without_its_value(monkeypatch, value, cause):
    monkeypatch.setenv("AFP_API_KEYS", "faa:hunter2-faa,faa/AA:other")
    monkeypatch.setenv("AFP_CARRIER_KEYS", value)
    with pytest.raises(StartupError, match=f"^AFP_CARRIER_KEYS: {cause}") as error:
        load_settings()
    assert "hunter2" not in str(error.value)


def test_navigation_data_and_its_cache_are_paths_and_empty_means_unset(monkeypatch):
    monkeypatch.setenv("AFP_NAVDATA", "data/16 Apr 2026.zip")
    monkeypatch.setenv("AFP_CACHE_DIR", "")
    settings = load_settings()
    assert (settings.navdata, settings.cache_dir) == (Path("data/16 Apr 2026.zip"), None)


@pytest.mark.parametrize(
    ("name", "value", "cause"),
    [
        ("AFP_API_KEYS", "hunter2", "entry 1 is not of the form name:secret"),
        ("AFP_API_KEYS", "a:hunter2,b:hunter2", "entry 2 repeats"),
        ("AFP_API_KEYS", "a:hunter2,b:", "entry 2 is not"),
        ("AFP_DATABASE_URL", "hunter2", "not a database URL"),
        ("AFP_DATABASE_URL", "mysql://me:hunter2@db/afp", "SQLite or PostgreSQL"),
        ("AFP_DATABASE_URL", "sqlite://", "needs a file"),
        ("AFP_RETENTION_DAYS", "nan", "finite"),
        ("AFP_MAX_QUEUED_JOBS", "0", "greater than or equal to 1"),
    ],
)
def test_a_bad_setting_is_named_without_its_value(monkeypatch, name, value, cause):
    monkeypatch.setenv(name, value)
    with pytest.raises(StartupError, match=f"{name}: .*{cause}") as refusal:
        load_settings()
    assert "hunter2" not in str(refusal.value)
