"""The rules that share capacity among flights: FCA windows, airborne holding and resources."""

from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field

from solver.verification.capacity import Capacity, compute_resource_capacity
from solver.verification.constraints import AffectedFlight, Constraints, Window
from solver.verification.moves import Move, read_issued_move
from solver.verification.stages import StageRules

MAX_FLIGHTS_NAMED = 10


@dataclass(slots=True)
class Load:
    """The capacity that one stage's moves need. A scenario starts from a copy of its parent's.

    Attributes:
        entries: For each FCA, the flights in each window, but for those with a reserved slot.
        vacated: Reserved slots whose flights have been given others.
        resource_entries: The flights in each window of each resource.
    """

    entries: list[dict[int, int]]
    vacated: dict[Window, int] = field(default_factory=dict)
    resource_entries: dict[Window, int] = field(default_factory=dict)

    def copy(self) -> "Load":
        """A load that can be changed without changing this one."""
        entries = [counts.copy() for counts in self.entries]
        return Load(entries, self.vacated.copy(), self.resource_entries.copy())

    def add(self, rules: Constraints, flight: AffectedFlight, move: Move, change: int = 1) -> None:
        """Count a flight's move in, or out with a `change` of -1."""
        for key in move.resource_windows:
            self.resource_entries[key] = self.resource_entries.get(key, 0) + change
        if flight.reserves:
            if _keeps_reservation(rules, flight, move):
                return
            for key in rules.required_windows(flight):
                self.vacated[key] = self.vacated.get(key, 0) + change
        for index, window in move.windows:
            counts = self.entries[index]
            counts[window] = counts.get(window, 0) + change


def _keeps_reservation(rules: Constraints, flight: AffectedFlight, move: Move) -> bool:
    if not flight.reserves or flight.required is None or move.departure != flight.required[0]:
        return False
    return flight.has_no_recourse or list(move.windows) == rules.required_windows(flight)


def _held_back_by_lower_rates(rules: Constraints) -> list[AffectedFlight]:
    """The committed flights that need a slot like any other once a scenario has lowered a rate.

    They have recourse, and the initial plan has slots for them in order of due time.
    """
    flights = [flight for flight in rules.affected.values() if flight.reserves]
    fixed = rules.reservations(flight for flight in flights if flight.has_no_recourse)
    residual = list(map(Capacity.after_reserving, rules.stages[0].capacity, fixed))
    taken, fitting = Counter[Window](), []
    for flight in rules.in_due_order(flight for flight in flights if not flight.has_no_recourse):
        windows = rules.required_windows(flight)
        taken.update(windows)
        if all(taken[index, window] <= residual[index][window] for index, window in windows):
            fitting.append(flight)
    return fitting


class StageCapacity:
    """One stage's capacity, less the slots that exempt and committed flights reserve."""

    def __init__(self, rules: Constraints, stage: StageRules, reserved: list[Counter[int]]) -> None:
        self._rules, self._stage = rules, stage
        ordinary = _held_back_by_lower_rates(rules) if stage.follows_lower_rate else []
        self._ordinary = {flight.flight.id for flight in ordinary}
        self._unreserved = rules.reservations(ordinary)
        self._open = [
            capacity.after_reserving(counts - given_up)
            for capacity, counts, given_up in zip(
                stage.capacity, reserved, self._unreserved, strict=True
            )
        ]

    def get_window_capacity(self, load: Load, index: int, window: int) -> int:
        """How many of a load's `entries` one window of an FCA can take. It may be negative."""
        vacated = load.vacated.get((index, window), 0) - self._unreserved[index][window]
        return min(self._open[index][window] + vacated, self._stage.capacity[index][window])

    def fca_faults(self, load: Load, moves: Mapping[str, Move]) -> Iterator[str]:
        """(4), (17). The FCA windows that are overfull, unless flights may hold in the air."""
        rules = self._rules
        if rules.problem.costs.holding_per_minute is not None:
            return
        for index, (area, counts) in enumerate(zip(rules.fcas, load.entries, strict=True)):
            unreserved = self._open[index].through(max(counts, default=0))
            suspects = {w for w, count in counts.items() if count > unreserved[w]}
            for window in sorted(suspects | self._unreserved[index].keys()):
                excess = counts.get(window, 0) - self.get_window_capacity(load, index, window)
                if excess <= 0:
                    continue
                names = [
                    name
                    for name, move in moves.items()
                    if (index, window) in move.windows
                    and (
                        name in self._ordinary
                        or not _keeps_reservation(rules, rules.affected[name], move)
                    )
                ]
                capacity = len(names) - excess
                kind = "slot" if area.width == rules.slot else "window"
                opens = rules.clock.text(area.start + window * area.width)
                where = f" in FCA {area.fca.id}" if area.fca.id else ""
                yield _overfull(f"the {kind} at {opens}{where}", capacity, names)

    def holding_minutes(self, load: Load) -> list[float]:
        """The airborne holding at each FCA: the queue after each window, times its minutes."""
        if self._rules.problem.costs.holding_per_minute is None:
            return [0.0] * len(load.entries)
        minutes = []
        for area, counts, unreserved in zip(
            self._rules.fcas, load.entries, self._open, strict=True
        ):
            last, queue, total = max(counts, default=0), 0, 0
            for window, capacity in enumerate(unreserved):
                queue += counts.get(window, 0) - capacity
                if queue > 0:
                    total += queue
                elif window >= last:
                    break
                else:
                    queue = 0
            minutes.append(total * area.width / 60)
        return minutes


def resource_faults(rules: Constraints, load: Load, moves: Mapping[str, Move]) -> Iterator[str]:
    """The resource windows that are overfull.

    A window has at least as many slots as there are flights that were committed to enter it.
    """
    committed: Counter[Window] | None = None
    for (index, window), count in load.resource_entries.items():
        resource, width = rules.problem.resources[index], rules.resource_widths[index]
        if count <= (capacity := compute_resource_capacity(resource.rate, width, window)):
            continue
        committed = _committed_resource_entries(rules) if committed is None else committed
        if count > committed[index, window]:
            names = [name for name, m in moves.items() if (index, window) in m.resource_windows]
            opens = rules.clock.text(window * width)
            yield _overfull(f"the window at {opens} in resource {resource.id}", capacity, names)


def _committed_resource_entries(rules: Constraints) -> Counter[Window]:
    return Counter(
        window
        for flight in rules.affected.values()
        if flight.required
        for window in read_issued_move(rules, flight, *flight.required).resource_windows
    )


def _overfull(window: str, capacity: int, names: list[str]) -> str:
    shown = ", ".join(sorted(names)[:MAX_FLIGHTS_NAMED])
    more = ", ..." if len(names) > MAX_FLIGHTS_NAMED else ""
    return f"{window} has capacity {capacity}, but holds {len(names)}: {shown}{more}"
