import pytest

from app.runtime.settings import Settings, StartupError
from app.web.listener import listen, require_access_control


@pytest.mark.parametrize("address", ["0.0.0.0", "::", "192.0.2.1"])
def test_serving_beyond_loopback_needs_keys_or_an_opt_in(address):
    require_access_control(address, Settings(api_keys="ops:secret"))
    require_access_control(address, Settings(allow_unauthenticated=True))
    with pytest.raises(StartupError, match="AFP_ALLOW_UNAUTHENTICATED"):
        require_access_control(address, Settings())


def test_a_port_in_use_is_named():
    with listen("127.0.0.1", 0, Settings()) as first:
        port = first.getsockname()[1]
        with pytest.raises(StartupError, match=f"port {port}: Address already in use"):
            listen("127.0.0.1", port, Settings())
