"""Changing an FCA's rates and end from some time on, while earlier times keep theirs."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import datetime
from typing import TypeVar

from solver.problem import Fca, Rate, RateStep

NewRate = float | Sequence[RateStep] | None
"""A number holds from the planning time, and steps from the first of them. None changes nothing."""
AnyFca = TypeVar("AnyFca", bound=Fca)


def amended_fca(
    fca: AnyFca,
    now: datetime,
    *,
    reduced_rate: NewRate = None,
    cleared_rate: float | None = None,
    nominal_rate: float | None = None,
    end: datetime | None = None,
    reserve_rate: NewRate = None,
) -> AnyFca:
    """An FCA with the updates that `amend` describes."""
    end = end or fca.end
    if cleared_rate is None:
        cleared_rate = fca.cleared_rate
        if nominal_rate is not None and cleared_rate == fca.nominal_rate:
            cleared_rate = nominal_rate
    reserve: Rate | None = None
    if fca.reserve_rate is not None or reserve_rate is not None:
        reserved = _extended(fca, fca.reserve_steps, 0, now, end)
        reserve = simplest_form(_spliced(fca, reserved, reserve_rate, now, end), fca.start)
    history = fca.superseded_rates
    if isinstance(reduced_rate, Sequence) and reduced_rate:
        # Steps that rewrite the past leave nothing of the rates that they replace.
        history = tuple(old for old in history if old.until <= reduced_rate[0].start)
    return replace(
        fca,
        end=end,
        reduced_rate=simplest_form(spliced_rates(fca, reduced_rate, now, end), fca.start),
        cleared_rate=cleared_rate,
        nominal_rate=fca.nominal_rate if nominal_rate is None else nominal_rate,
        reserve_rate=reserve,
        superseded_rates=history,
    )


def simplest_form(steps: Sequence[RateStep], start: datetime) -> Rate:
    """Steps, or a number if there is only one and it holds from `start`."""
    return steps[0].rate if len(steps) == 1 and steps[0].start == start else tuple(steps)


def spliced_rates(fca: Fca, new: NewRate, now: datetime, end: datetime) -> tuple[RateStep, ...]:
    """The FCA's reduced rate up to `end`, with a `new` rate in place of its later part.

    Earlier times keep their rate: lowering it would count flights that have passed as a backlog.
    """
    unrestricted = min(fca.nominal_rate, fca.rate_once_cleared)
    return _spliced(fca, _extended(fca, fca.reduced_steps, unrestricted, now, end), new, now, end)


def _extended(
    fca: Fca, steps: Sequence[RateStep], between: float, now: datetime, end: datetime
) -> list[RateStep]:
    """Steps up to a new `end`. A program that is extended after it ended had `between` till now."""
    kept = [step for step in steps if step.start < end or step.start == fca.start]
    if fca.end < now < end:
        kept += [RateStep(fca.end, between), RateStep(now, kept[-1].rate)]
    return kept


def _spliced(
    fca: Fca, old: list[RateStep], new: NewRate, now: datetime, end: datetime
) -> tuple[RateStep, ...]:
    if isinstance(new, int | float):
        since = max(now, fca.start)
        old = [step for step in old if step.start < since]
        needs_step = not old or (since < end and old[-1].rate != new)
        new = [RateStep(since, new)] if needs_step else None
    if not new:
        return tuple(old)
    return (*(step for step in old if step.start < new[0].start), *new)
