"""The search for a proven plan: among the choices that prices leave, or among all."""

from collections.abc import Callable, Iterable
from math import inf
from typing import NamedTuple

from solver.arrays import Ints
from solver.deadline import Deadline
from solver.heuristics.lp_rounding import RestrictedRelaxation
from solver.heuristics.polishing import polished
from solver.heuristics.primal_recovery import (
    plans_under_tighter_budgets,
    recovered_plans,
    repaired_choices,
)
from solver.instance.instance import NEVER
from solver.instance.solution import Solution
from solver.lagrangian.augmented import price_unit
from solver.lagrangian.duals import Lagrangian
from solver.mip.choices import Choices, table_of
from solver.mip.formulation import Formulation
from solver.mip.program import Limits, Outcome
from solver.mip.solving import optimise
from solver.parameters import SolveParameters
from solver.search.incumbent import Incumbent
from solver.search.pricing import Pricing


class Effort(NamedTuple):
    """Multiples of a step's first limits: on its work, and on the size of program that it tries."""

    work: float = 1.0
    size: float = 1.0


class Search:
    """Improves the incumbent until it is proven, or shown not to exist, or time is up.

    Every limit on a step counts work, not seconds, so a problem always gives one plan.
    """

    def __init__(
        self,
        lagrangian: Lagrangian,
        incumbent: Incumbent,
        deadline: Deadline,
        parameters: SolveParameters,
        first_plan: Solution,
    ) -> None:
        self._lagrangian, self._incumbent, self._deadline = lagrangian, incumbent, deadline
        self._instance, self._parameters = lagrangian.instance, parameters
        self._scale = max(
            self._instance.first_delay.size / parameters.effort.dispositions_per_work, 1.0
        )
        self._efforts: dict[Callable[[Effort], bool], Effort] = {}
        self._last_polished: Solution | None = None
        self._relaxed = inf
        """The cost of a fractional plan among the choices made at the best prices."""
        self.pricing = Pricing(lagrangian, incumbent, deadline, parameters, first_plan)

    @property
    def _is_over(self) -> bool:
        return self._incumbent.is_decided or self._deadline.passed()

    def solve_whole_model(self) -> None:
        """CP-SAT alone, on each choice that neither an alternate nor the first plan beats.

        If the time would allow more than `max_choices_whole_model` and that is what bars the model,
        the search by prices runs instead. So only the time limit ends a search without a proof.
        """
        margin = self._incumbent.cost - self.pricing.duals.bound
        tuning = self._parameters.proof
        max_choices = tuning.max_choices_whole_model
        is_limited_by_size = max_choices < tuning.choices_per_second * self._deadline.left()
        if not self._prove(margin, max_choices, inf) and is_limited_by_size:
            self.solve_by_prices()

    def solve_by_prices(self) -> None:
        """Each round refines the prices, makes plans from them, and tries to close the gap."""
        incumbent, pricing = self._incumbent, self.pricing
        plan_steps = (
            self._recover,
            self._round_recovered_choices,
            self._polish_near_miss,
            self._round_near_best,
            self._tighten_budgets,
        )
        while not self._is_over:
            if pricing.refine_if_worthwhile(self._relaxed):
                incumbent.enter("integer")
                # Even a rough plan from these choices makes the linear program far smaller.
                incumbent.offer(repaired_choices(pricing.method, pricing.method.choices))
                self._run(self._round_priced_choices)
            for step in plan_steps:
                # A plan as good as the fractional one leaves the gap to prices that still gain.
                if pricing.is_stalled or not incumbent.reaches(self._relaxed):
                    self._run(step)
            self._run(self._close_gap)

    def _run(self, step: Callable[[Effort], bool]) -> None:
        """Run a step at its own effort, which grows faster while the step narrows the gap.

        A step returns False if it was too large to try. Then only the size that it takes grows.
        """
        if self._is_over:
            return
        incumbent, tuning = self._incumbent, self._parameters.effort
        cost, bound, effort = incumbent.cost, incumbent.bound, self._efforts.get(step, Effort())
        if not step(effort):
            effort = Effort(effort.work, min(effort.size * tuning.growth, NEVER))
        else:
            helped = incumbent.cost < cost or incumbent.bound > bound
            growth = tuning.growth if helped else tuning.idle_growth
            effort = Effort(effort.work * growth, min(effort.size * tuning.idle_growth, NEVER))
        self._efforts[step] = effort

    def _offer(self, plans: Iterable[Solution], floor: float) -> None:
        """Take plans until the best is proven, or near a `floor` that they cannot pass."""
        for plan in plans:
            self._incumbent.offer(plan)
            if self._is_over or self._incumbent.reaches(floor):
                return

    def _round_relaxation(
        self, tables: list[Ints], effort: Effort, factor: float = 1.0
    ) -> float | None:
        """Offer plans from LP rounding. Return the relaxation's value, or None if too large."""
        incumbent, tuning = self._incumbent, self._parameters.rounding
        if not tables or self._is_over:
            return None
        limits = Limits(self._deadline, incumbent.relative_gap / 2, self._scale * effort.work)
        relaxation = RestrictedRelaxation(
            self._instance, tables, incumbent.best, factor * effort.size, limits, tuning
        )
        if not incumbent.reaches(relaxation.value):
            self._offer(relaxation.rounded_plans(), relaxation.value)
        return relaxation.value if relaxation.was_tried else None

    def _round_priced_choices(self, effort: Effort) -> bool:
        relaxed = self._round_relaxation(self.pricing.promising, effort)
        self._relaxed = inf if relaxed is None else relaxed
        return relaxed is not None

    def _recover(self, effort: Effort) -> bool:
        pricing = self.pricing
        plans = recovered_plans(pricing.method, pricing.duals, effort.work, self._deadline)
        self._offer(plans, pricing.duals.bound)
        return True

    def _round_recovered_choices(self, effort: Effort) -> bool:
        factor = self._parameters.rounding.size_after_recovery
        return (
            self._round_relaxation(self.pricing.method.recent_choices, effort, factor) is not None
        )

    def _polish_near_miss(self, _: Effort) -> bool:
        """Polishing often saves the little that a plan lacks for its proof, so try it now."""
        incumbent = self._incumbent
        bound = self.pricing.duals.bound
        tuning = self._parameters.finishing
        best = incumbent.best
        is_near = incumbent.cost <= bound * (1 + tuning.near_miss * incumbent.relative_gap)
        if best is None or best is self._last_polished or not is_near:
            return False
        prices = self._lagrangian.split(self.pricing.duals.prices)[0]
        incumbent.offer(polished(self._instance, best, self._deadline, tuning, prices))
        self._last_polished = incumbent.best
        return True

    def _round_near_best(self, effort: Effort) -> bool:
        """Once the best plan is near the bound, a larger program around it solves quickly."""
        pricing, tuning = self.pricing, self._parameters
        is_near = self._incumbent.cost <= pricing.duals.bound * (1 + tuning.pricing.near_gap)
        if self._relaxed < inf or not is_near:
            return False
        factor = tuning.rounding.size_after_recovery * self._scale
        return self._round_relaxation(pricing.promising, effort, factor) is not None

    def _tighten_budgets(self, effort: Effort) -> bool:
        # Budgets that have no price may still be overspent by chance, but that can wait a round.
        duals, choices = self.pricing.duals, list(self.pricing.promising)
        prices = self._lagrangian.split(duals.prices)[1]
        if not len(prices) or (effort == Effort() and not prices.any()):
            return False
        plans = plans_under_tighter_budgets(
            self._instance, duals.prices, effort.work, self._deadline, self._parameters, choices
        )
        self._offer(plans, duals.bound)
        factor = self._parameters.rounding.effort_after_tightening
        self._round_relaxation(choices, effort._replace(work=factor * effort.work), factor)
        return True

    def _close_gap(self, effort: Effort) -> bool:
        """Search among the choices that could still beat the best plan, if they are few enough."""
        incumbent, tuning, bound = self._incumbent, self._parameters.proof, self.pricing.duals.bound
        margin = incumbent.cost / (1 + tuning.gap_share * incumbent.relative_gap) - bound
        if incumbent.best is None:
            unit = price_unit(self._instance, self._parameters.multipliers)
            margin = tuning.margin_without_plan * unit * effort.work
        # Finer prices cannot lift the bound past the relaxation; only a search in integers can.
        prices_suffice = self._relaxed - bound > margin / 2
        spare = tuning.spare_choices_if_prices_suffice if prices_suffice else tuning.spare_choices
        max_choices = min(self._instance.first_delay.size + spare * effort.size, tuning.max_choices)
        work = tuning.work * self._scale * effort.work
        if incumbent.best is None:
            self._prove(inf, max_choices, work)
        return self._prove(margin, max_choices, work)

    def _prove(self, margin: float, max_choices: float, work: float) -> bool:
        """Search all plans within `margin` of the Lagrangian bound, up to `max_choices`.

        Every other plan costs more than that, so the lesser of the two bounds holds for all.
        Return False if the choices are too many.
        """
        if self._is_over:
            return False
        instance, incumbent, tuning = self._instance, self._incumbent, self._parameters.proof
        duals = self.pricing.duals
        max_choices = int(min(max_choices, tuning.choices_per_second * self._deadline.left()))
        prices = self._lagrangian.zero_prices if margin == inf else duals.prices
        table = self._lagrangian.choices_within(prices, margin, max_choices)
        if table is None:
            return False
        incumbent.enter("integer")
        start, beyond = incumbent.best, duals.bound + margin
        known = [table_of(instance, start)] if start else []
        model = Formulation(instance, Choices.gather(instance, table, *known))

        def take(outcome: Outcome) -> None:
            if outcome.values is not None:
                incumbent.offer(model.solution(outcome.values))
            incumbent.raise_bound(min(outcome.bound, beyond))

        gap = tuning.gap_share * incumbent.relative_gap / (1 + incumbent.relative_gap)
        hint = model.values(start) if start else None
        take(optimise(model.program, Limits(self._deadline, gap, work), hint, watch=take))
        return True
