"""The manual's links and files exist, and it leaves out no route or command."""

import json
import re
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *sorted(ROOT.glob("docs/*.md"))]
each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)


def anchors(page):
    prose = re.sub(r"(?s)```.*?```", "", page.read_text())
    headings = re.findall(r"(?m)^#+ (.*)", prose)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@each_page
def test_each_link_leads_to_a_file_and_a_heading(page):
    for name, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", page.read_text()):
        target = page.parent / name if name else page
        assert target.exists(), name
        assert not anchor or anchor in anchors(target), f"{name}#{anchor}"


@each_page
def test_each_source_file_that_is_named_exists(page):
    named = re.findall(r"`((?:app|solver|tests|migrations)/[\w/.]*)`", page.read_text())
    assert [name for name in named if not (ROOT / name).exists()] == []


def test_the_api_page_names_every_route():
    page = (ROOT / "docs/api.md").read_text()
    paths = json.loads((ROOT / "docs/openapi.json").read_text())["paths"]
    last_steps = {re.findall(r"/([\w.-]+)", path)[-1] for path in paths}
    assert [step for step in last_steps if not re.search(rf"[/`]{step}\b", page)] == []


def test_the_command_page_names_every_command():
    from app.cli.commands import _COMMANDS

    page = (ROOT / "docs/cli.md").read_text()
    assert [name for name in _COMMANDS if f"`afp {name}" not in page] == []
