import re
from pathlib import Path

import pytest

from afp.intake.reading import read_request
from afp.schema.request import PlanRequest

DOCS = Path(__file__).parents[3] / "docs"
PAGES = {name: (DOCS / name).read_text("utf-8") for name in ("request.md", "geography.md")}


@pytest.mark.parametrize("name", PAGES)
def test_the_pages_examples_are_accepted_and_have_hybrids(name):
    examples = re.findall(r"```json\n(.*?)```", PAGES[name], re.DOTALL)
    assert examples
    for example in examples:
        read = read_request(example.encode())
        assert read.warnings == []
        assert read.problem.flights[0].alternates[0].hybrids


def test_the_pages_name_every_field():
    schema = PlanRequest.model_json_schema()
    records = [schema, *schema["$defs"].values()]
    fields = {name for record in records for name in record["properties"]}
    text = "".join([*PAGES.values(), (DOCS / "routes.md").read_text("utf-8")])
    assert fields - set(re.findall(r'[`"](\w+)(?=[`"])', text)) == set()
