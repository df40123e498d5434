"""Reading or exporting a stored plan must not pay for loading the solver's compiled code."""

import psutil

from afp.examples.storm import storm_request

ROUTES = ("plan", "request", "flights", "scenarios/0", "routes", "demand")
EXPORTS = ("slots.txt", "plan.csv", "plan.xlsx")


def has_loaded_numba(process):
    return any("/numba/" in mapping.path for mapping in process.memory_maps())


def test_neither_the_api_nor_its_helpers_load_numba_to_read_a_plan(process_group):
    api, worker = process_group.serve("--no-worker"), process_group.worker()
    job = api.solve(storm_request(flights=30))
    flight = api.get(f"{job}/flights")["items"][0]["flight_id"]
    for route in (*ROUTES, *EXPORTS, f"flights/{flight}"):
        assert api.http.get(f"{job}/{route}").status_code == 200, route
    assert any(map(has_loaded_numba, worker.children()))
    assert not any(map(has_loaded_numba, [psutil.Process(api.popen.pid), *api.children()]))
