import io
import sys

from app.cli.progress import ProgressDisplay

METRICS = {"phase": "integer", "expected_cost": 1200, "lower_bound": 1140.0, "gap": 0.05}
LINE = "Searching: cost 1,200.00, bound 1,140.00, gap 5.000%"


class Terminal(io.StringIO):
    def isatty(self):
        return True


def test_a_log_gets_a_line_for_each_phase_and_not_for_each_report(capsys, monkeypatch):
    monkeypatch.delenv("FORCE_COLOR", raising=False)
    monkeypatch.setattr("app.cli.progress.SECONDS_BETWEEN_LINES", float("inf"))
    with ProgressDisplay() as display:
        display.show_progress({"phase": "lattice", "gap": None})
        for _ in range(100):
            display.show_progress(METRICS)
    lines = [line.partition(" s  ")[2] for line in capsys.readouterr().err.splitlines()]
    assert lines == ["Listing each flight's choices", LINE]


def test_a_terminal_gets_one_live_line_that_is_then_erased(monkeypatch):
    monkeypatch.setenv("TERM", "xterm")
    monkeypatch.setenv("COLUMNS", "100")
    monkeypatch.setattr(sys, "stderr", terminal := Terminal())
    with ProgressDisplay() as display:
        display.show_progress(METRICS)
    assert "\x1b[2K" in terminal.getvalue().rpartition(LINE)[2]
    assert LINE in terminal.getvalue()
