"""Plan an airspace flow program under uncertain weather.

Build a `Problem` and pass it to `solve`. `__all__` lists every public name. Importing this package
does not load Numba or OR-Tools; the first call that needs them does.
"""

from solver.errors import (
    Fault,
    InfeasibleError,
    InvalidProblemError,
    PlanningError,
    TimeLimitError,
    VerificationError,
)
from solver.operations.evaluation.comparison import compare
from solver.operations.evaluation.comparison_results import Comparison, Contender, SavingParts
from solver.operations.evaluation.periods import DemandBin, capacity_by_period, demand
from solver.operations.evaluation.savings import CarrierSaving, Saving, saving
from solver.operations.evaluation.scoring import (
    ration_by_distance,
    ration_by_schedule,
    recourse_at,
    score,
)
from solver.operations.explanation.explainer import explain
from solver.operations.explanation.why import Choice, Contest, Why
from solver.operations.revision.amendment import amend
from solver.operations.revision.branches import Branch, follow, follow_clearance
from solver.operations.revision.changes import Change, changes_between
from solver.operations.revision.replanning import Revision, revise
from solver.operations.substitution.substituting import Move, OpenSlot, Substitution, substitute
from solver.parameters import SolveParameters
from solver.plan import (
    AdvisoryFigures,
    CarrierShare,
    Disposition,
    Entry,
    Fairness,
    FcaHolding,
    Plan,
    Progress,
    ResourceLoad,
    Score,
    Setback,
    Stage,
    Unaffected,
    WindowLoad,
    advisory_figures,
)
from solver.planning import find_faults, solve, verify, warm_up
from solver.problem import (
    Alternate,
    Assignment,
    Clearance,
    Costs,
    Crossing,
    Fca,
    Filing,
    Flight,
    Hybrid,
    Issued,
    Options,
    Problem,
    RateStep,
    Resource,
    ResourceUse,
    Scenario,
    SupersededRate,
)

__all__ = [
    "AdvisoryFigures",
    "Alternate",
    "Assignment",
    "Branch",
    "CarrierSaving",
    "CarrierShare",
    "Change",
    "Choice",
    "Clearance",
    "Comparison",
    "Contender",
    "Contest",
    "Costs",
    "Crossing",
    "DemandBin",
    "Disposition",
    "Entry",
    "Fairness",
    "Fault",
    "Fca",
    "FcaHolding",
    "Filing",
    "Flight",
    "Hybrid",
    "InfeasibleError",
    "InvalidProblemError",
    "Issued",
    "Move",
    "OpenSlot",
    "Options",
    "Plan",
    "PlanningError",
    "Problem",
    "Progress",
    "RateStep",
    "Resource",
    "ResourceLoad",
    "ResourceUse",
    "Revision",
    "Saving",
    "SavingParts",
    "Scenario",
    "Score",
    "Setback",
    "SolveParameters",
    "Stage",
    "Substitution",
    "SupersededRate",
    "TimeLimitError",
    "Unaffected",
    "VerificationError",
    "Why",
    "WindowLoad",
    "advisory_figures",
    "amend",
    "capacity_by_period",
    "changes_between",
    "compare",
    "demand",
    "explain",
    "find_faults",
    "follow",
    "follow_clearance",
    "ration_by_distance",
    "ration_by_schedule",
    "recourse_at",
    "revise",
    "saving",
    "score",
    "solve",
    "substitute",
    "verify",
    "warm_up",
]
