"""The ways in which planning can fail."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

MAX_ITEMS_SHOWN = 8


@dataclass(frozen=True, slots=True)
class Fault:
    """One thing wrong with a problem.

    Attributes:
        pointer: A JSON pointer to the field, in the request that has the problem's names.
        detail: What is wrong, in words. The wording may change between releases.
        code: The kind of error, which is stable.
        params: The values that `detail` names, as JSON values.
        template: `detail`, with `{name}` in place of each param. It holds none of the user's text.
    """

    pointer: str
    detail: str
    code: str = field(default="invalid", compare=False)
    params: Mapping[str, object] = field(default_factory=dict, compare=False)
    template: str = field(default="", compare=False, repr=False)


def build_error(pointer: str, code: str, template: str, /, **params: object) -> Fault:
    """Return the validation error whose `detail` is `template`, formatted with `params`."""
    texts = {name: _join_list(value) for name, value in params.items()}
    return Fault(pointer, template.format_map(texts), code, params, template)


def nest_error(error: Fault, prefix: str, owner: str = "", /, **ids: object) -> Fault:
    """Return `error` with `prefix` before its pointer, and `owner`, if any, before its detail.

    `owner` names the object at `prefix`, as "Flight UA1" does, and `ids` are added to the params.
    """
    template, params = error.template, {**error.params, **ids}
    if owner:
        template, params["owner"] = f"{{owner}}: {template[0].lower()}{template[1:]}", owner
    return build_error(prefix + error.pointer, error.code, template, **params)


def abbreviate_list(items: Sequence[str], max_count: int) -> str:
    """Return the first `max_count` items and the count of the others, as in "A, B and 3 more"."""
    suffix = f" and {len(items) - max_count:,} more" if len(items) > max_count else ""
    return ", ".join(items[:max_count]) + suffix


def _join_list(value: object) -> object:
    if not isinstance(value, list):
        return value
    return ", ".join(map(str, value[:MAX_ITEMS_SHOWN])) + ", ..." * (len(value) > MAX_ITEMS_SHOWN)


class PlanningError(Exception):
    """Base of the solver's errors. `code` is stable; `str(error)` is for people."""

    code = "planning_error"


class InvalidProblemError(PlanningError):
    """The problem contradicts itself or is past a limit.

    Attributes:
        faults: Everything that was found wrong.
    """

    code = "invalid"

    def __init__(self, faults: Sequence[Fault]) -> None:
        super().__init__(tuple(faults))
        self.faults = tuple(faults)

    def __str__(self) -> str:
        return "; ".join(f"{error.pointer}: {error.detail}" for error in self.faults)


class InfeasibleError(PlanningError):
    """It is proven that no plan exists.

    Attributes:
        detail: What cannot fit, and what would help, in words.
        flight_ids: Flights that cannot all fit.
        limits: The request's fields that cannot all hold.
        fca_ids: The FCAs at which they compete, of those that have an id.
        scenario_ids: The scenarios in which they cannot fit, of those that have an id. It is
            empty if the initial plan alone has no room.
    """

    code = "infeasible"

    def __init__(
        self,
        detail: str,
        flight_ids: Sequence[str],
        limits: Sequence[str],
        fca_ids: Sequence[str] = (),
        scenario_ids: Sequence[str] = (),
    ) -> None:
        super().__init__(detail, *map(tuple, (flight_ids, limits, fca_ids, scenario_ids)))
        self.detail = detail
        self.flight_ids = tuple(flight_ids)
        self.limits = tuple(limits)
        self.fca_ids = tuple(fca_ids)
        self.scenario_ids = tuple(scenario_ids)

    def __str__(self) -> str:
        return self.detail


class TimeLimitError(PlanningError):
    """Time ran out with neither a plan nor a proof that there is none."""

    code = "time_limit"


class VerificationError(PlanningError):
    """The solver made a plan that breaks a rule. This is a bug, and the plan is withheld."""

    code = "verification_failed"
