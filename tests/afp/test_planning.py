import copy
import json
import subprocess
import sys
from datetime import datetime

import pytest

import afp
import solver
from afp import RequestError, RequestWarning, read_problem
from afp.examples.storm import storm_request
from tests.harness.programs import small_request


def test_importing_the_package_loads_only_the_standard_library():
    code = "import sys; before = {*sys.modules}; import afp; print(*sys.modules.keys() - before)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert {name.partition(".")[0] for name in loaded} - sys.stdlib_module_names == {"afp"}


def test_the_package_lists_its_names_and_has_no_others():
    assert set(afp.__all__) <= set(dir(afp))
    assert not hasattr(afp, "read_problems")


def test_a_dict_and_a_file_give_the_same_problem_with_its_geography_worked_out(tmp_path):
    request, path = storm_request(flights=30), tmp_path / "storm.json"
    path.write_text(json.dumps(request), "utf-16")
    untouched = copy.deepcopy(request)
    problem = read_problem(request)
    assert problem == read_problem(path) == read_problem(str(path))
    assert request == untouched
    assert any(route.hybrids for flight in problem.flights for route in flight.alternates)
    assert solver.solve(problem).status == "optimal"


def test_a_time_may_be_a_datetime():
    request = small_request()
    request["fca"]["start"] = datetime.fromisoformat(request["fca"]["start"])
    assert read_problem(request) == read_problem(small_request())


def test_an_error_points_to_each_wrong_field():
    request = small_request()
    request["flights"][1]["minutes_to_fca"] = -5
    request["flights"][2]["id"] = request["flights"][0]["id"]
    request["resources"] = ()
    with pytest.raises(RequestError, match="must be a list, not a Python tuple") as refusal:
        read_problem(request)
    pointers = [fault.pointer for fault in refusal.value.faults]
    assert pointers == ["/resources", "/flights/1/minutes_to_fca", "/flights/2/id"]


def test_a_broken_file_and_a_missing_one_raise_different_errors(tmp_path):
    (tmp_path / "broken.json").write_text('{"fca": ')
    with pytest.raises(RequestError, match="Not valid JSON at line 1"):
        read_problem(tmp_path / "broken.json")
    with pytest.raises(FileNotFoundError):
        read_problem(tmp_path / "missing.json")


def test_warnings_are_issued_from_the_callers_line():
    request = small_request()
    request["fca"]["floor_ft"] = 240
    with pytest.warns(RequestWarning) as issued:
        read_problem(request)
    assert "looks like a flight level" in str(issued[0].message)
    assert {warning.filename for warning in issued} == {__file__}


def test_plan_takes_a_dict_a_path_or_a_program(tmp_path):
    request, path = small_request(), tmp_path / "small.json"
    request["fca"]["floor_ft"] = 240
    path.write_text(json.dumps(request))
    expected = solver.solve(read_problem(small_request()))
    for result in map(afp.plan, (request, path, str(path), afp.read_program(request))):
        assert result.expected_cost == expected.expected_cost > 0
        assert result.plan.initial == expected.initial
        assert result.program == afp.read_program(request) and result.program.name == "Small"
        assert "looks like a flight level" in result.warnings[0]


def test_plan_loads_no_web_or_sql_module_and_works_beside_a_file_named_app(tmp_path):
    (tmp_path / "app.py").write_text("raise SystemExit('app.py was imported')")
    (tmp_path / "script.py").write_text(
        "import sys, afp\n"
        "from afp.examples.storm import storm_request\n"
        "result = afp.plan(storm_request(flights=20))\n"
        "afp.plan(afp.apply_changes(result.program, {'fca': {'reduced_rate': 1}}))\n"
        "print(*{name.partition('.')[0] for name in sys.modules})"
    )
    loaded = subprocess.check_output([sys.executable, "script.py"], cwd=tmp_path, text=True).split()
    assert "solver" in loaded
    web_and_sql = {"app", "afp_client", "dbos", "fastapi", "httpx", "sqlalchemy", "starlette"}
    assert web_and_sql.isdisjoint(loaded)
