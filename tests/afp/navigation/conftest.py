import pytest

from afp.navigation.navdata import open_navdata
from tests.harness.navdata import write_folder


@pytest.fixture(scope="session")
def navdata(tmp_path_factory):
    folder = write_folder(tmp_path_factory.mktemp("navdata"))
    return open_navdata(folder, tmp_path_factory.mktemp("cache"))
