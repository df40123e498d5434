"""The AFP Planner library: all that needs neither a database nor HTTP.

`plan` gives the `Result` for a request. `apply_changes` makes a what-if, a revision or a
substitution of its `Program`, which `plan` takes too.
"""

from importlib import import_module
from typing import TYPE_CHECKING

# Every process imports this package, so these names load Pydantic and NumPy only when used.
_MODULES = {
    "Program": "afp.program.model",
    "RequestError": "afp.schema.errors",
    "RequestWarning": "afp.schema.errors",
    "Result": "afp.planning",
    "apply_changes": "afp.program.changes",
    "plan": "afp.planning",
    "read_problem": "afp.planning",
    "read_program": "afp.planning",
    "serialize_program": "afp.program.serialization",
}
__all__ = list(_MODULES)

if TYPE_CHECKING:
    from afp.planning import Result as Result
    from afp.planning import plan as plan
    from afp.planning import read_problem as read_problem
    from afp.planning import read_program as read_program
    from afp.program.changes import apply_changes as apply_changes
    from afp.program.model import Program as Program
    from afp.program.serialization import serialize_program as serialize_program
    from afp.schema.errors import RequestError as RequestError
    from afp.schema.errors import RequestWarning as RequestWarning
else:

    def __getattr__(name: str) -> object:
        if name not in _MODULES:
            raise AttributeError(f"module 'afp' has no attribute {name!r}")
        return getattr(import_module(_MODULES[name]), name)

    def __dir__() -> list[str]:
        return sorted({*globals(), *__all__})
