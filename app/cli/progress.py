"""Showing progress on standard error: one live line on a terminal, or else occasional lines."""

import time
from collections.abc import Mapping
from typing import Any, Self

from rich.live import Live
from rich.spinner import Spinner
from rich.text import Text

from app.cli.terminal import console, format_cell, say

SECONDS_BETWEEN_LINES = 2.0

_PHASES = {
    "queued": "Waiting for a worker",
    "lattice": "Listing each flight's choices",
    "price": "Pricing slots",
    "integer": "Searching",
    "settle": "Polishing the plan",
    "verify": "Verifying",
}


class ProgressDisplay:
    def __init__(self) -> None:
        self._began = self._last_line = time.monotonic()
        self._activity = self._metrics = ""
        self._shown: set[tuple[str, bool]] = set()
        self._spinner = Spinner("line")
        terminal = console(stderr=True)
        self._live = (
            Live(
                console=terminal, get_renderable=self._render, transient=True, refresh_per_second=8
            )
            if terminal.is_interactive
            else None
        )

    def __enter__(self) -> Self:
        if self._live:
            self._live.start()
        return self

    def __exit__(self, *_: object) -> None:
        if self._live:
            self._live.stop()

    def show(self, activity: str, metrics: str = "") -> None:
        self._activity, self._metrics = activity, metrics
        is_new = (activity, bool(metrics)) not in self._shown
        if not self._live and (
            is_new or time.monotonic() - self._last_line > SECONDS_BETWEEN_LINES
        ):
            self._shown.add((activity, bool(metrics)))
            self._last_line = time.monotonic()
            say(self._line())

    def show_progress(self, progress: Mapping[str, Any]) -> None:
        """Show a job's `progress`."""
        phase = str(progress.get("phase") or "solving")
        self.show(_PHASES.get(phase, phase.capitalize()), describe_bounds(progress))

    def _line(self) -> str:
        line = f"{time.monotonic() - self._began:5.1f} s  {self._activity}"
        return f"{line}: {self._metrics}" if self._metrics else line

    def _render(self) -> Spinner:
        self._spinner.update(text=Text(self._line()))
        return self._spinner


def append_timeout(status: str, job: Mapping[str, Any]) -> str:
    """Return `status`, followed by the gap if the search for the plan of `job` ran out of time."""
    if not job.get("time_limit_reached"):
        return status
    return f"{status}\ntime limit reached, gap {job['progress']['gap']:.3%}"


def describe_bounds(state: Mapping[str, Any]) -> str:
    """The cost, bound and gap of a plan or of a job's progress, as far as they are known."""
    cost, bound, gap = (state.get(key) for key in ("expected_cost", "lower_bound", "gap"))
    parts = (
        cost is not None and f"cost {format_cell(float(cost))}",
        bound is not None and f"bound {format_cell(float(bound))}",
        gap is not None and f"gap {gap:.3%}",
    )
    return ", ".join(part for part in parts if part)
