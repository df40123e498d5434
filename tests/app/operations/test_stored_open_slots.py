"""Open slots that were stored before they named their FCA."""

from datetime import datetime

import solver
from afp.program import amendment
from tests.harness.programs import at


def test_an_open_slot_without_an_fca_is_still_read():
    stored = {"open_slots": [{"time": at("18:10"), "carrier": "UA", "given_up_by": "UA0"}]}
    read = amendment._STORED.validate_python(stored)
    assert read.open_slots == (solver.OpenSlot(datetime.fromisoformat(at("18:10")), "UA", "UA0"),)
