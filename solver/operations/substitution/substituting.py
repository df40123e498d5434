"""A carrier's trades among its own slots, and compression of the slots that are left open."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import datetime

from solver.errors import Fault, InfeasibleError, InvalidProblemError, TimeLimitError, build_error
from solver.instance.timetable import read_timetable
from solver.operations.issued_plan import InitialPlan, find_argument_errors, initial_dispositions
from solver.operations.plan_windows import PlanWindows
from solver.operations.revision.amendment import get_pending_forecast_time
from solver.operations.revision.commitments import has_past_scenario, with_feasible_commitments
from solver.operations.revision.replanning import revise
from solver.operations.substitution.compression import compress
from solver.operations.substitution.slot_allocation import (
    OpenSlot,
    SlotAllocation,
    build_trade_error,
)
from solver.operations.substitution.slot_trades import Trade
from solver.plan import Disposition, Plan
from solver.planning import solve
from solver.problem import Problem, with_options
from solver.recovery import fill_recovery
from solver.time_format import format_timestamp

__all__ = ["Move", "OpenSlot", "Substitution", "substitute"]

COMPRESSION_ATTEMPTS = 4
"""After this many compressions that leave some scenario without a recourse, none is made."""
RECOURSE_SEARCH_SECONDS = 20.0
"""The limit on each search for a compressed plan's recourse, for which the caller waits."""


@dataclass(frozen=True, slots=True)
class Move:
    """One flight takes another's slot: its window at the most constrained FCA that they share.

    Attributes:
        flight_id: The flight that moves. It keeps its alternate if that enters an FCA at which
            the other flight has a slot, and otherwise returns to its primary route.
        slot_of: The flight whose slot it takes. That flight must move too, or be cancelled by this
            substitution or an earlier one.
        open_at: The `time` of one of the carrier's open slots that `slot_of` gave up. The flight
            then takes that slot, and `slot_of` keeps any that it holds now.
    """

    flight_id: str
    slot_of: str
    open_at: datetime | None = None


@dataclass(frozen=True, slots=True)
class Substitution:
    """One carrier's changes to its own slots. They happen together, so moves may form a cycle.

    Attributes:
        carrier: The carrier, which must own every flight named. Compression alone needs none.
        swaps: Pairs of ids of flights that trade slots.
        moves: Flights that take another's slot.
        cancelled: The ids of the flights that will not fly. The carrier keeps their slots.
        compress: Whether to fill the open slots afterwards with later flights, the owner's first.
        planning_time: The time now. None is the parent problem's.
        freeze_minutes: Flights whose controlled departure is at most this far ahead cannot move.
        own_slots_only: Whether `compress` leaves other carriers' open slots as they are.
    """

    carrier: str | None = None
    swaps: tuple[tuple[str, str], ...] = ()
    moves: tuple[Move, ...] = ()
    cancelled: tuple[str, ...] = ()
    compress: bool = False
    planning_time: datetime | None = None
    freeze_minutes: float = 0
    own_slots_only: bool = False


def substitute(
    parent: Problem,
    initial: InitialPlan,
    asked: Substitution,
    open_slots: Sequence[OpenSlot] = (),
) -> tuple[Problem, tuple[OpenSlot, ...]]:
    """Apply a carrier's swaps, moves and cancellations to a plan, and compress it if asked.

    Args:
        parent: The problem that was last planned.
        initial: Its plan, or that plan's initial dispositions.
        asked: What the carrier asks for.
        open_slots: The slots that the previous substitution left open. Pass none if the plan has
            been revised with updates since, because such a revision reallocates them.

    Returns:
        A problem in which every flight is locked to its disposition after the trades, and the
        slots that are then open, in time order. Pass the problem to `solve` for the new plan; only
        its recourse is left to choose. `solve` raises InfeasibleError if the carrier's trades
        leave a scenario with none. Compression never does.

    Raises:
        InvalidProblemError: Some of what is asked is not allowed, so none of it is done. It lists
            every error, with pointers into `asked`.
    """
    rows, now = initial_dispositions(initial), asked.planning_time or parent.planning_time
    if errors := list(find_argument_errors(parent, rows, now, asked.freeze_minutes)):
        raise InvalidProblemError(errors)
    parent = fill_recovery(parent)
    since = now and get_pending_forecast_time(parent, now)
    later = replace(parent, planning_time=now, forecast_time=since)
    try:
        revised = revise(parent, rows, later, asked.cancelled).problem
    except InvalidProblemError as error:
        errors, revised = list(error.faults), revise(parent, rows, later).problem
    layout = PlanWindows(read_timetable(revised), rows)

    def traded() -> SlotAllocation:
        allocation = SlotAllocation(parent, layout, rows, open_slots, asked.freeze_minutes)
        trade = Trade(allocation, asked.carrier)
        found = [*errors, *_find_errors(asked, allocation, trade)]
        if found := found or _apply_trade(asked, trade):
            raise InvalidProblemError(found)
        return allocation

    allocation = _compressed(traded, revised, asked) if asked.compress else traded()
    locked = _locked(revised, allocation)
    if now != parent.planning_time and has_past_scenario(locked):
        # Flights have left that such a scenario could have held, and no trade is to blame.
        locked = with_feasible_commitments(locked, ())
    return locked, allocation.open_slots()


def compress_plan(
    problem: Problem,
    plan: Plan,
    now: datetime,
    freeze_minutes: float,
    open_slots: Sequence[OpenSlot],
) -> Plan:
    """Return `plan` with its initial dispositions as they are once `open_slots` are compressed.

    Nothing else in it changes, so it serves only as the start of a replan.
    """
    if not open_slots:
        return plan
    asked = Substitution(compress=True, planning_time=now, freeze_minutes=freeze_minutes)
    compressed, _ = substitute(problem, plan, asked, open_slots)
    departures = {each.id: each.issued.departure for each in compressed.flights if each.issued}

    def shift(row: Disposition) -> Disposition:
        if not (change := departures.get(row.flight_id, row.departure) - row.departure):
            return row
        return replace(
            row,
            departure=row.departure + change,
            fca_time=row.fca_time and row.fca_time + change,
            divert_time=row.divert_time and row.divert_time + change,
            ground_delay_minutes=row.ground_delay_minutes + change.total_seconds() / 60,
            entries=tuple(replace(entry, time=entry.time + change) for entry in row.entries),
        )

    rows = tuple(map(shift, plan.initial.dispositions))
    return replace(plan, initial=replace(plan.initial, dispositions=rows))


def _locked(revised: Problem, allocation: SlotAllocation) -> Problem:
    return replace(revised, flights=tuple(map(allocation.locked, revised.flights)))


def _compressed(
    traded: Callable[[], SlotAllocation], revised: Problem, asked: Substitution
) -> SlotAllocation:
    """The allocation after the trades, compressed as far as leaves every scenario a recourse.

    Compression itself keeps room for the flights that will have left. Whether those still on the
    ground can then wait within their limits takes a search. If they cannot, it starts again, and
    leaves alone the flights that it had moved into the conflict.
    """
    left_alone: set[str] = set()
    for _ in range(COMPRESSION_ATTEMPTS):
        allocation = traded()
        with allocation.withhold(lambda s: asked.own_slots_only and s.carrier != asked.carrier):
            moved, instance = compress(allocation, left_alone), allocation.layout.instance
        if not moved or instance.has_holding or not instance.lowers_rate.any():
            return allocation
        seconds = min(revised.options.time_limit_seconds, RECOURSE_SEARCH_SECONDS)
        problem = _locked(revised, allocation)
        try:
            solve(with_options(problem, relative_gap=1, time_limit_seconds=seconds))
        except InfeasibleError as error:
            # A flight that is still on the ground when a scenario acts can be put back.
            acts = instance.acts_from[instance.lowers_rate].max()
            gone = {name for name in moved if allocation.held[name].departure < acts}
            left_alone |= gone.intersection(error.flight_ids) or gone or moved
        except TimeLimitError:
            template = (
                "No recourse for the compressed plan was found in {limit:g} seconds. "
                "Leave out compress, or revise the plan instead."
            )
            timeout = build_error("/compress", "limit_exceeded", template, limit=seconds)
            raise InvalidProblemError([timeout]) from None
        else:
            return allocation
    return traded()


def _apply_trade(asked: Substitution, trade: Trade) -> list[Fault]:
    """Carry out a trade. Return an error for each flight that then lacks a slot."""
    errors = trade.carry_out(asked.cancelled)
    return [
        replace(errors[move.flight_id], pointer=pointer)
        for move, pointer, _ in _moves_with_pointers(asked)
        if move.flight_id in errors
    ]


def _moves_with_pointers(asked: Substitution) -> Iterator[tuple[Move, str, str]]:
    """Each move, with pointers to its two flights. A swap is two moves."""
    for index, (first, second) in enumerate(asked.swaps):
        yield Move(first, second), f"/swaps/{index}/0", f"/swaps/{index}/1"
        yield Move(second, first), f"/swaps/{index}/1", f"/swaps/{index}/0"
    for index, move in enumerate(asked.moves):
        yield move, f"/moves/{index}/flight_id", f"/moves/{index}/slot_of"


def _find_errors(asked: Substitution, allocation: SlotAllocation, trade: Trade) -> Iterator[Fault]:
    names_flights = asked.swaps or asked.moves or asked.cancelled
    if names_flights and asked.carrier is None:
        template = "carrier is required to swap, move or cancel flights."
        yield build_error("/carrier", "required", template)
        return
    if asked.own_slots_only and asked.carrier is None:
        yield build_error("/carrier", "required", "carrier is required with own_slots_only.")
    if not names_flights and not asked.compress:
        template = "Give swaps, moves, cancelled or compress: so far nothing is asked."
        yield build_error("", "required", template)
    for index, name in enumerate(asked.cancelled):
        # `revise` reports the cancellation of an unknown flight.
        if name in allocation.flights and (
            e := allocation.find_ownership_error(name, asked.carrier)
        ):
            yield replace(e, pointer=f"/cancelled/{index}")
    yield from _find_move_errors(asked, allocation, trade)


def _find_move_errors(
    asked: Substitution, allocation: SlotAllocation, trade: Trade
) -> Iterator[Fault]:
    """Yield at most one error for each field of `asked` that names a flight."""
    moves, cancelled = list(_moves_with_pointers(asked)), set(asked.cancelled)
    leaving = cancelled | {move.flight_id for move, _, _ in moves}
    targets, sources, found = set[str](), set[str](), dict[str, Fault]()
    filled: list[tuple[str, datetime]] = []

    def check_target(target: str) -> Fault | None:
        if target in cancelled:
            return build_trade_error(target, "conflict", "is given a slot, but is also cancelled")
        if target in targets:
            return build_trade_error(target, "duplicate", "is given two slots")
        error = allocation.find_ownership_error(target, asked.carrier)
        return error or allocation.find_immovable_error(target)

    def check_source(source: str, target: str) -> Fault | None:
        if source == target:
            return build_trade_error(source, "conflict", "is given its own slot")
        if source in sources:
            return build_trade_error(source, "duplicate", "gives its slot twice")
        if error := allocation.find_source_error(source, asked.carrier):
            return error
        if source not in leaving and not allocation.left_open_slot(source):
            template = "would be left without a slot: cancel it, or give it another"
            return build_trade_error(source, "conflict", template)
        return None

    def check_open_slot(source: str, time: datetime) -> Fault | None:
        if not (windows := allocation.list_open_windows(source, time, asked.carrier)):
            template = "left {carrier} no open slot at {time}"
            params = {"carrier": asked.carrier, "time": format_timestamp(time)}
            return build_trade_error(source, "no_slot", template, **params)
        filled.append((source, time))
        if filled.count((source, time)) > len(windows):
            return build_trade_error(source, "duplicate", "gives its slot twice")
        return None

    for move, target_pointer, source_pointer in moves:
        target, source, open_at = move.flight_id, move.slot_of, move.open_at
        target_error = check_target(target)
        source_error = check_open_slot(source, open_at) if open_at else check_source(source, target)
        if not target_error and not source_error:
            target_error = trade.ask(target, source, open_at)
        for pointer, error in ((target_pointer, target_error), (source_pointer, source_error)):
            if error:
                found.setdefault(pointer, replace(error, pointer=pointer))
        targets.add(target)
        if not open_at:
            sources.add(source)
    yield from found.values()
