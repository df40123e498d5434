"""What is left of a forecast once time has passed, or one of its scenarios has come true."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import datetime
from fractions import Fraction

from solver.instance.clock import exact
from solver.plan import Stage
from solver.problem import AnyProblem, Clearance, Scenario


def still_possible(
    tree: Sequence[Scenario | Stage], root: str | None, now: datetime | None
) -> list[int]:
    """The indices of the scenarios under `root` that can still come true, if none has by `now`.

    They are in order of time, so parents come first. A `root` of None is the initial plan.
    """
    times = {index: node.time for index, node in enumerate(tree) if node.time is not None}
    found, names = [], set[str | None]()
    for index in sorted(times, key=times.__getitem__):
        node = tree[index]
        if node.after in names or (node.after == root and (now is None or times[index] >= now)):
            found.append(index)
            names |= {node.id} - {None}
    return found


def with_remaining_forecast(
    problem: AnyProblem,
    now: datetime | None,
    root: Scenario | None = None,
) -> AnyProblem:
    """The problem with the forecast that is left at `now`, if `root` and no more has come true.

    Each probability is divided by the chance of that. A scenario at or after the latest FCA's `end`
    is dropped, and its probability goes to its parent.
    """
    if root is not None and root.id is None:
        return replace(problem, clearance=(), scenarios=())
    tree = [*(Scenario(each.time, each.probability) for each in problem.clearance)]
    tree += problem.scenarios
    ahead = still_possible(tree, root.id if root else None, now)
    own = {index: exact(tree[index].probability) for index in ahead}
    total, to_come = sum(exact(each.probability) for each in tree), sum(own.values())
    if root is not None:
        chance = Fraction(to_come + exact(root.probability))
    else:
        chance = Fraction(to_come + max(1 - total, 0)) if to_come < total else Fraction(1)

    end = max(fca.end for fca in problem.all_fcas)
    by_id = {tree[index].id: index for index in ahead if tree[index].id}
    for index in reversed(ahead):
        if tree[index].time >= end:
            dropped = own.pop(index)
            if tree[index].after in by_id:
                own[by_id[tree[index].after]] += dropped
    left = {
        index: replace(
            tree[index],
            probability=float(own[index] / (chance or 1)),
            after=tree[index].after if tree[index].after in by_id else None,
        )
        for index in sorted(own)
    }
    first = len(problem.clearance)
    return replace(
        problem,
        clearance=tuple(Clearance(s.time, s.probability) for n, s in left.items() if n < first),
        scenarios=tuple(scenario for n, scenario in left.items() if n >= first),
    )
