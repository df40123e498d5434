"""The metrics that a plan states about itself: each stage's totals, its cost and its bound."""

from collections.abc import Iterable, Iterator, Mapping
from math import isclose

from solver.plan import FINEST_GAP, Plan, Stage
from solver.verification.constraints import Constraints
from solver.verification.moves import Move, agree
from solver.verification.stages import StageRules


def check_stage_metrics(
    rules: Constraints,
    stage: StageRules,
    stated: Stage,
    changes: Iterable[tuple[Move, Move]],
    holding: list[float],
) -> Iterator[str]:
    """The metrics that are wrong in a stage whose dispositions are all valid.

    `changes` has the initial move and this stage's for each flight whose two moves may differ.
    `holding` has the minutes of airborne holding at each FCA.
    """
    rows, price = stated.dispositions, rules.problem.costs.holding_per_minute or 0.0
    routes = [row.route for row in rows]
    counts, savings = _recourse_taken(changes)
    metrics = {
        "probability": stage.probability,
        "holding_minutes": sum(holding),
        "cost": sum([row.cost for row in rows]) + price * sum(holding),
        "ground_delay_minutes": sum([row.ground_delay_minutes for row in rows]),
        "extra_air_minutes": sum([row.extra_air_minutes for row in rows]),
        "primary_flights": routes.count("primary"),
        "secondary_flights": routes.count("secondary"),
        "hybrid_flights": routes.count("hybrid"),
        "released_flights": counts["release"],
        "reverted_flights": counts["revert"],
    }
    yield from _misstated(stated, metrics)
    # A saving is a difference of costs, so it is only as exact as they are.
    tolerance = 1e-9 * (1 + metrics["cost"])
    for kind, true in savings.items():
        saving = getattr(stated, f"{kind}_saving")
        if not isclose(saving, true, rel_tol=1e-8, abs_tol=tolerance):
            yield f"{kind}_saving is {saving}, but should be {true}"
    queues = {area.fca.id: held for area, held in zip(rules.fcas, holding, strict=True) if held}
    if [each.fca_id for each in stated.holding] != list(queues) or not all(
        agree(each.holding_minutes, queues[each.fca_id]) for each in stated.holding
    ):
        listed = ", ".join(
            f"{held:g} minutes at {name or 'the FCA'}" for name, held in queues.items()
        )
        yield f"holding should list {listed or 'no FCA'}"


def check_plan_metrics(rules: Constraints, plan: Plan) -> Iterator[str]:
    """(18) to (24). The expectations and claims that are wrong in a plan whose stages are valid."""
    stages = list(zip(rules.stages, (plan.initial, *plan.scenarios), strict=True))
    expected = {
        f"expected_{name}": sum(
            stage.probability * getattr(stated, name) for stage, stated in stages
        )
        for name in ("cost", "ground_delay_minutes", "extra_air_minutes")
    }
    yield from _misstated(plan, expected)
    if not plan.lower_bound <= plan.expected_cost:
        yield "lower_bound is above the plan's own cost"
    if not agree(expected["expected_cost"] * (1 - plan.gap), plan.lower_bound):
        yield "gap is not the distance from lower_bound to expected_cost"
    asked = max(rules.problem.options.relative_gap, FINEST_GAP)
    if plan.status == "optimal" and plan.gap > asked + 1e-9:
        yield "the plan is called optimal, but its bound does not prove that"


def _misstated(stated: Stage | Plan, metrics: Mapping[str, float]) -> Iterator[str]:
    for name, true in metrics.items():
        if not agree(getattr(stated, name), true):
            yield f"{name} is {getattr(stated, name)}, but should be {true}"


def _recourse_taken(
    changes: Iterable[tuple[Move, Move]],
) -> tuple[dict[str, int], dict[str, float]]:
    """How many flights take each kind of recourse, and what they save."""
    counts = dict.fromkeys(("release", "revert", "hybrid"), 0)
    savings = dict.fromkeys(counts, 0.0)
    for initial, move in changes:
        if move.turn is not None:
            kind = "hybrid"
        elif move.alternate_id is None and initial.alternate_id is not None:
            kind = "revert"
        elif move.alternate_id == initial.alternate_id and move.departure < initial.departure:
            kind = "release"
        else:
            continue
        counts[kind] += 1
        savings[kind] += initial.cost - move.cost
    return counts, savings
