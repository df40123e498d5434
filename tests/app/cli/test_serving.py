import os
from unittest.mock import patch

import pytest

from app.runtime.settings import load_settings


@pytest.mark.parametrize(
    ("command", "runs"),
    [("serve", "app.web.server.serve"), ("worker", "app.worker.main.run_worker")],
)
def test_the_navdata_flag_overrides_the_variable_that_children_inherit(
    afp, tmp_path, command, runs
):
    (tmp_path / "nasr").mkdir()
    with patch.dict(os.environ, AFP_NAVDATA="older"), patch(runs):
        assert afp(command, "--navdata", "nasr").code == 0
        assert load_settings().navdata == (tmp_path / "nasr").resolve()
        missing = afp(command, "--navdata", "misspelt")
    assert missing.code != 0
    assert "misspelt" in missing.err
