"""What the checks on one part of a problem know about the rest, and the errors that they share."""

from collections.abc import Iterable, Iterator, Sequence
from datetime import datetime

from solver.errors import Fault, build_error, nest_error
from solver.problem import Fca, Flight, Problem


class Context:
    """A problem that has an FCA, and whose values are all in range.

    Attributes:
        problem: The problem.
        fcas: The FCAs by id.
        crossing_ids: The valid values of a crossing's `fca_id`.
        resource_ids: The ids of the resources.
    """

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.fcas = {fca.id: fca for fca in problem.all_fcas}
        self.crossing_ids = {*self.fcas, None} if len(problem.all_fcas) == 1 else {*self.fcas}
        self.resource_ids = {resource.id for resource in problem.resources}
        self._origin = min(fca.start.timestamp() for fca in problem.all_fcas)

    def seconds(self, timestamp: datetime) -> int:
        """A time as it is planned: in whole seconds after the earliest FCA start."""
        return round(timestamp.timestamp() - self._origin)


def build_unknown_fca_error(
    pointer: str, fca_id: str | None, known_ids: Iterable[str | None]
) -> Fault:
    """Return the error for an `fca_id` that is not in `known_ids`."""
    template = "There is no FCA with the id {fca_id} (the request has {fca_ids})."
    if not (fca_ids := [name for name in known_ids if name]):
        template = "There is no FCA with the id {fca_id}; the request's only FCA has no id."
    return build_error(pointer, "unknown_fca", template, fca_id=fca_id, fca_ids=fca_ids)


def nest_flight_error(error: Fault, index: int, flight: Flight) -> Fault:
    """Return `error`, whose pointer is relative to `flight`, as an error of the problem."""
    return nest_error(error, f"/flights/{index}", f"Flight {flight.id}", flight_id=flight.id)


def find_duplicate_id_errors(pointer: str, noun: str, ids: Sequence[str | None]) -> Iterator[Fault]:
    """Yield an error for each repeat in `ids`, which are those of the list at `pointer`."""
    first_indices: dict[str, int] = {}
    for index, name in enumerate(ids):
        if name is not None and (first := first_indices.setdefault(name, index)) != index:
            template = "The id is repeated (first at {first_pointer})."
            error = build_error("/id", "duplicate", template, first_pointer=f"{pointer}/{first}")
            yield nest_error(error, f"{pointer}/{index}", f"{noun} {name}", value=name)


def find_step_order_errors(pointer: str, times: Sequence[int]) -> Iterator[Fault]:
    """Yield an error if the rate at `pointer` has no steps, or for each step out of order."""
    if not times:
        yield build_error(pointer, "required", "A list of steps needs at least one step.")
    for index in range(1, len(times)):
        if times[index] <= times[index - 1]:
            template = "Each step must come after the one before it."
            yield build_error(f"{pointer}/{index}/from", "out_of_order", template)


def locate_fcas(problem: Problem) -> dict[str, Fca]:
    """Return each FCA by its pointer, whether it was given as `fca` or among `fcas`."""
    listed = {f"/fcas/{index}": fca for index, fca in enumerate(problem.fcas)}
    return listed if problem.fca is None else {"/fca": problem.fca, **listed}


def locate_forecast(problem: Problem) -> str:
    """Return the pointer for an error in `clearance` and `scenarios` as a whole."""
    return "/scenarios" if problem.scenarios else "/clearance"


def build_rate_pointer(scenario: int, fca_id: str) -> str:
    """Return the pointer to one of a scenario's rates, with the id escaped as RFC 6901 asks."""
    return f"/scenarios/{scenario}/rates/{str(fca_id).replace('~', '~0').replace('/', '~1')}"
