import stat

import pytest

from app.runtime.settings import Settings, StartupError
from app.web.listener import apply_key_file
from tests.harness.programs import small_request


def get_secrets(**settings):
    return apply_key_file(Settings(**settings)).secrets


def test_the_key_is_random_private_printed_once_and_reused(tmp_path, capsys):
    path = tmp_path / "api-key"
    (secret,) = get_secrets(api_key_file=path)
    assert len(secret) == 48 and stat.S_IMODE(path.stat().st_mode) == 0o600
    assert get_secrets(api_key_file=path) == [secret]
    assert capsys.readouterr().out.count(secret) == 1
    assert get_secrets(api_key_file=tmp_path / "other") != [secret]


@pytest.mark.parametrize(
    ("settings", "expected"),
    [({"api_keys": "ops:secret"}, ["secret"]), ({"allow_unauthenticated": True}, [])],
)
def test_explicit_access_settings_take_precedence(tmp_path, settings, expected):
    assert get_secrets(api_key_file=tmp_path / "api-key", **settings) == expected
    assert not (tmp_path / "api-key").exists()


def test_a_file_that_cannot_be_created_stops_the_start(tmp_path):
    with pytest.raises(StartupError, match=r"AFP_API_KEY_FILE: .*missing/api-key"):
        get_secrets(api_key_file=tmp_path / "missing/api-key")


@pytest.mark.deployment
def test_the_key_is_required_and_owns_the_jobs_that_were_submitted_without_one(
    process_group, tmp_path
):
    path = tmp_path / "api-key"
    job_path = f"/v1/jobs/{process_group.serve('--no-worker').submit(small_request())}"
    http = process_group.serve("--no-worker", api_key_file=path).http
    assert http.get(job_path).status_code == 401
    headers = {"Authorization": f"Bearer {path.read_text().strip()}"}
    assert http.get(job_path, headers=headers).status_code == 200
