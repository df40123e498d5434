"""An explanation in words."""

from collections.abc import Iterator, Sequence
from datetime import datetime
from typing import Literal, NamedTuple

from solver.operations.explanation.why import Choice, Obstacle
from solver.time_format import format_time_of_day

LockCause = Literal["freeze", "substitution", "flight_update", "no_updates", "request"]
"""What locked a problem's flights: a revision's freeze, a substitution, a flight update, a
revision that has no updates, or the request itself."""

_LOCK_CAUSES: dict[LockCause | None, str] = {
    "freeze": "that is inside the freeze",
    "no_updates": "this revision has no updates, so the earlier plan stands",
    "request": "the request locks it",
    None: "that is inside the freeze, or was fixed by a substitution or an earlier plan",
}
_ON_TIME = "It flies its primary route on time, which costs nothing."


class ScenarioContext(NamedTuple):
    """What the summary of a flight in a scenario needs, beside its choices.

    Attributes:
        name: The scenario's name in a sentence.
        parent_name: That of its parent stage.
        previous: The flight's disposition in the parent stage.
        effective_time: When the scenario takes effect.
        is_leaf: Whether no scenario follows it.
        is_earliest: Whether the flight has the first departure from `effective_time` on.
        earlier_reasons: If it has departed by then, the reasons for that departure.
    """

    name: str
    parent_name: str
    previous: Choice
    effective_time: datetime
    is_leaf: bool
    is_earliest: bool
    earlier_reasons: Sequence[str]


def commitment_summary(
    given: Choice, commitment: Obstacle | None, now: datetime | None, cause: LockCause | None
) -> str:
    """For a flight that the plan could not change."""
    if commitment == "exempt":
        return "It is exempt, so it flies its primary route on time, whatever the capacity."
    route = "" if given.alternate_id is None else f" on alternate {given.alternate_id}"
    departure = f"{format_time_of_day(given.departure)} departure{route}"
    if commitment == "departed":
        return f"It keeps its {departure}, because it had already left when this plan was made."
    if cause in ("substitution", "flight_update"):
        moved = "traded" if cause == "substitution" else "reported"
        return (
            f"It has its {departure} from a {cause.replace('_', ' ')}, which keeps every departure "
            f"as it was but for those that are {moved} or compressed."
        )
    keeps = f"It keeps its {departure}, because {_LOCK_CAUSES[cause]}."
    if now is None or cause not in ("freeze", None):
        return keeps
    minutes = (given.departure - now).total_seconds() / 60
    return f"{keeps} It is {minutes:g} minutes after the planning time."


def summarise_initial(
    given: Choice,
    others: Sequence[Choice],
    preferred: Sequence[Choice],
    now: datetime | None,
    earliest_departure: datetime | None,
) -> str:
    """Return a movable flight's initial disposition, its reasons, and its best other choice.

    `preferred` are the choices whose rejection explains `given`.
    """
    if _is_unconstrained(given):
        return " ".join([_ON_TIME, *_held(given)])
    sentences = [
        f"It is given {_named(given)}.",
        f"That costs {given.cost:,.2f} if the weather lasts, "
        f"and {given.expected_cost:,.2f} in expectation.",
        *_held(given),
        *describe_rejections(preferred),
    ]
    is_earliest = bool(given.ground_delay_minutes) and not preferred
    if is_earliest and earliest_departure and not (now and now > earliest_departure):
        ready = format_time_of_day(earliest_departure)
        sentences.append(f"It cannot leave earlier, because it is not ready until {ready}.")
    elif is_earliest and now:
        sentences.append(
            f"It cannot leave earlier, because it was still waiting at {format_time_of_day(now)}."
        )
    return " ".join([*sentences, _describe_best_other(others)])


def summarise_scenario(
    given: Choice, others: Sequence[Choice], preferred: Sequence[Choice], context: ScenarioContext
) -> str:
    """As `summarise_initial`, for a flight's disposition in a scenario or a clearance."""
    previous, effective_time = context.previous, format_time_of_day(context.effective_time)
    subject = "the clearance" if context.name.startswith("the clearance") else "the scenario"
    is_unchanged = _get_key(given) == _get_key(previous)
    if is_unchanged and _is_unconstrained(given):
        return " ".join([add_stage_prefix(context.name, _ON_TIME), *_held(given)])
    change = f"It is given {_named(given)}, where {context.parent_name} has {_named(previous)}."
    if is_unchanged:
        change = f"It keeps {_named(given)}, as in {context.parent_name}."
    expectation = f" if nothing more changes, and {given.expected_cost:,.2f} in expectation"
    sentences = [
        add_stage_prefix(context.name, change),
        f"That costs {given.cost:,.2f}{'' if context.is_leaf else expectation}.",
        *_held(given),
    ]
    if given.departure < context.effective_time:
        sentences.append(
            f"It leaves at {format_time_of_day(given.departure)}, "
            f"before {subject} takes effect at {effective_time}."
        )
    elif context.is_earliest and given.ground_delay_minutes:
        sentences.append(
            f"It cannot leave earlier, because {subject} takes effect at {effective_time}."
        )
    sentences += describe_rejections(preferred)
    if others:
        sentences.append(_describe_best_other(others))
    return " ".join([*sentences, *context.earlier_reasons])


def add_stage_prefix(stage_name: str, sentence: str) -> str:
    """Return `sentence` as a statement about the stage called `stage_name`."""
    return f"In {stage_name}, {sentence[0].lower()}{sentence[1:]}"


def describe_rejections(preferred: Sequence[Choice]) -> Iterator[str]:
    """Yield a sentence for each distinct cause that rejects one of the `preferred` choices."""
    described = set()
    for choice in preferred:
        location = (choice.fca_id, choice.resource_id, choice.scenario_id)
        cause = (choice.alternate_id is None, choice.obstacle, *location)
        if choice.detail and cause not in described:
            described.add(cause)
            route = (
                f"alternate {choice.alternate_id}" if choice.alternate_id else "its primary route"
            )
            turn = (
                f" and turn at {format_time_of_day(choice.divert_time)}"
                if choice.divert_time
                else ""
            )
            verb = "cannot" if choice.obstacle else "does not"
            departure = format_time_of_day(choice.departure)
            yield f"It {verb} leave at {departure} on {route}{turn}: {choice.detail}."


def _describe_best_other(others: Sequence[Choice]) -> str:
    best = next((choice for choice in others if choice.is_best_other), None)
    if best is None:
        return "Every other choice would move another flight or break a limit."
    holding = best.expected_holding_cost
    return (
        f"Its best other choice, {_named(best)}, is expected to cost {best.expected_cost:,.2f}"
        + (f", and {holding:,.2f} more in airborne holding." if holding else ".")
    )


def _is_unconstrained(given: Choice) -> bool:
    return given.alternate_id is None and not (given.ground_delay_minutes or given.expected_cost)


def _get_key(choice: Choice) -> tuple[object, ...]:
    return choice.alternate_id, choice.departure, choice.divert_time, choice.extra_air_minutes


def _held(given: Choice) -> Iterator[str]:
    if cost := given.expected_holding_cost:
        yield f"It adds airborne holding that is expected to cost {cost:,.2f}."


def _named(choice: Choice) -> str:
    hold = f"a hold of {choice.ground_delay_minutes:g} minutes"
    if choice.alternate_id is None:
        return hold if choice.ground_delay_minutes else "its primary route on time"
    turn = f" with a turn at {format_time_of_day(choice.divert_time)}" if choice.divert_time else ""
    route = f"alternate {choice.alternate_id}{turn} ({choice.extra_air_minutes:g} extra minutes)"
    return f"{route} after {hold}" if choice.ground_delay_minutes else route
