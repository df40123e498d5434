import pytest

from tests.harness.navdata import write_folder


@pytest.fixture(scope="session")
def navdata_folder(tmp_path_factory):
    return write_folder(tmp_path_factory.mktemp("navdata"))


@pytest.fixture
def navdata(navdata_folder, monkeypatch):
    """The made-up navigation data, named as a user would name them."""
    monkeypatch.setenv("AFP_NAVDATA", str(navdata_folder))
    monkeypatch.setenv("AFP_CACHE_DIR", str(navdata_folder.parent / "navdata-cache"))
