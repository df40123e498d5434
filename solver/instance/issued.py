"""What an earlier plan gave each affected flight, and how far the flight is committed to it."""

from typing import NamedTuple

import numpy as np

from solver.arrays import Bools, Floats, Ints
from solver.instance.clock import whole_seconds
from solver.instance.instance import NONE
from solver.instance.timetable import Timetable, is_airborne, is_committed
from solver.problem import Flight, Hybrid, Issued


class IssuedChoices(NamedTuple):
    """Arrays by affected flight."""

    delay: Ints  # in whole slots; NONE if nothing was issued, or nothing that it can still do
    late_seconds: Ints  # past those slots, if a committed flight's schedule has since changed
    alternate: Ints  # index in the flight's own alternates; NONE on the primary route
    hybrid: Ints  # index in that alternate's own hybrids, or NONE
    committed: Bools
    departed: Bools
    may_stay: Bools  # committed to an alternate, but free not to turn onto its issued hybrid
    immovable: Bools  # flies as issued in every stage, and takes its slots as an exempt one does
    branch_cost: Floats  # NaN if the earlier plan promised none

    @property
    def has_own_route(self) -> Bools:
        """Whether the disposition is not one that the flight's routes offer in an initial plan."""
        return np.asarray((self.hybrid != NONE) | (self.late_seconds > 0))


def _issued_hybrid(flight: Flight, issued: Issued) -> Hybrid | None:
    """None if no hybrid was issued, or the flight no longer has it."""
    hybrids = next((r.hybrids for r in flight.alternates if r.id == issued.alternate_id), ())
    index = issued.hybrid_index
    return hybrids[index] if index is not None and index < len(hybrids) else None


def read_issued(timetable: Timetable) -> IssuedChoices:
    count, problem, now = len(timetable.flights), timetable.problem, timetable.now
    read = IssuedChoices(
        delay=np.full(count, NONE),
        late_seconds=np.zeros(count, np.int64),
        alternate=np.full(count, NONE),
        hybrid=np.full(count, NONE),
        committed=np.zeros(count, bool),
        departed=np.zeros(count, bool),
        may_stay=np.zeros(count, bool),
        immovable=np.zeros(count, bool),
        branch_cost=np.full(count, np.nan),
    )
    for index, flight in enumerate(timetable.flights):
        if (issued := flight.issued) is None:
            continue
        if issued.branch_cost is not None:
            read.branch_cost[index] = issued.branch_cost
        leaves, committed = timetable.clock.seconds(issued.departure), is_committed(flight, problem)
        delay, late = divmod(leaves - int(timetable.scheduled[index]), timetable.slot_seconds)
        ids = [None, *(alternate.id for alternate in flight.alternates)]
        if delay < 0 or (late and not committed) or issued.alternate_id not in ids or issued.missed:
            continue
        if delay < timetable.ready_delay[index] and not committed:
            continue
        departed = is_airborne(flight, issued.departure, problem.planning_time)
        has_no_choice = departed and issued.alternate_id is None
        if (hybrid := _issued_hybrid(flight, issued)) and (committed or problem.options.hybrid):
            turns = leaves + whole_seconds([hybrid.divert_after_minutes])[0]
            has_no_choice = now is not None and turns < now
            read.hybrid[index] = issued.hybrid_index or 0
            read.may_stay[index] = committed and not (has_no_choice or issued.locked)
        read.delay[index], read.late_seconds[index] = delay, late
        read.alternate[index] = ids.index(issued.alternate_id) - 1
        read.committed[index], read.departed[index] = committed, departed
        # With airborne holding, a flight with no choice still joins the queue and adds to its cost.
        read.immovable[index] = committed and (
            issued.over_capacity
            or late > 0
            or (departed and leaves == now)
            or (has_no_choice and problem.costs.holding_per_minute is None)
        )
    read.may_stay[read.immovable] = False
    return read
