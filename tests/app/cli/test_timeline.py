"""Queueing changes, the audit trail and following a timeline, on the command line."""

import json
from itertools import islice

import pytest

from afp_client import Client
from tests.harness.programs import queue_request


@pytest.fixture
def root(server, monkeypatch, afp):
    monkeypatch.setenv("AFP_URL", server.url)
    return server.solve(queue_request()).removeprefix("/v1/jobs/")


def test_changes_are_queued_against_the_plan_in_force(afp, root):
    comment = f"Crew {root[-12:]}"
    revised = afp("revise", root[:8], "--in-force", "--cancel", "DL7", "--comment", comment)
    assert "Queue, revision 1 at 1600Z: in force" in revised.out, revised
    revision = revised.out.split()[1].rstrip(",")
    swap = ("substitute", root, "--in-force", "--carrier", "UA", "--swap", "UA2,UA4")
    assert "If-Match does not name" in afp(*swap, "--if-match", root[:8]).err
    assert f"a substitution of {revision}" in afp(*swap, "--if-match", revision[:8]).out
    assert "/cancelled/0" in afp("revise", root, "--in-force", "--cancel", "DL7").err
    assert "not both" in afp(*swap, "--branch").err

    assert "DL7" in afp("put-in-force", root).err
    assert afp("put-in-force", root, "--force").code == 0
    trail = afp("timeline", root).out.split("Plans in force")[1]
    assert all(text in trail for text in ("The first plan.", comment, "Put in force.", "failed:"))
    found = json.loads(afp("jobs", "--search", comment, "--json").out)["items"]
    assert [job["id"] for job in found] == [revision]


def test_follow_prints_each_event_with_its_flights(afp, root, monkeypatch):
    afp("revise", root, "--in-force", "--cancel", "DL7")
    follow = Client.follow_timeline
    monkeypatch.setattr(Client, "follow_timeline", lambda *args: islice(follow(*args), 1))
    heading, flight = afp("timeline", root, "--follow", "--last-event-id", 1).out.splitlines()
    assert heading.startswith("Event 2 at ")
    assert flight == "  DL7 cancelled: 19:10Z primary to -"
