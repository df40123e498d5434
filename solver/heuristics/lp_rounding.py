"""Plans from the linear relaxation over the choices that flights made near the best prices."""

from collections.abc import Iterator
from dataclasses import replace
from math import inf

from solver.arrays import Ints
from solver.instance.instance import Instance
from solver.instance.solution import Solution
from solver.mip.choices import Choices, table_of
from solver.mip.formulation import Formulation
from solver.mip.program import Limits, fractional
from solver.mip.solving import optimise, relax
from solver.parameters import RoundingParameters


class RestrictedRelaxation:
    """The linear program over some choices and those of the best plan, solved if it is small.

    Where flights wander among many tied choices it is slow and far from whole, so it is skipped.
    """

    def __init__(
        self,
        instance: Instance,
        tables: list[Ints],
        best: Solution | None,
        size: float,
        limits: Limits,
        tuning: RoundingParameters,
    ) -> None:
        """The first of the `tables` holds the choices of one whole plan.

        `size`, and the work in `limits`, multiply the limits in `tuning`.
        """
        self._best, self._size, self._limits, self._tuning = best, size, limits, tuning
        self.value = inf
        """The least cost of a fractional plan; infinite if the program was not solved."""
        self._values = None
        made = Choices.gather(instance, *tables)
        max_choices = min(
            tuning.max_choice_ratio * len(tables[0]) + tuning.spare_choices * size,
            tuning.max_extra_choices * size,
        )
        self.was_tried = len(made) - len(tables[0]) <= max_choices
        if self.was_tried:
            choices = (
                Choices.gather(instance, made.table, table_of(instance, best)) if best else made
            )
            self._model = Formulation(instance, choices)
            self._values = relax(self._model.program, limits.deadline, tuning.lp_work * limits.work)
        if self._values is not None:
            self.value = self._model.program.value(self._values)

    def rounded_plans(self) -> Iterator[Solution]:
        """The solution itself if it is whole; otherwise what CP-SAT makes of the split flights."""
        values, tuning = self._values, self._tuning
        if values is None:
            return
        model, split = self._model, fractional(values).sum()
        if not split:
            yield model.solution(values)
        if not 0 < split < tuning.max_split_variables * self._size:
            return
        limits = replace(self._limits, work=tuning.work * self._limits.work)
        found = optimise(model.program, limits, values, model.whole_flights(values)).values
        if found is not None:
            yield model.solution(found)
        if model.instance.has_budgets:
            # Keeping a budget may need any flight to change.
            hint = model.values(self._best) if self._best else values
            if (found := optimise(model.program, limits, hint).values) is not None:
                yield model.solution(found)
