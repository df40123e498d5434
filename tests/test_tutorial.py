"""The tutorial's code prints what the page shows, and the reference lists every public name."""

import re
from pathlib import Path

import pytest

import afp
import solver

DOCS = Path(__file__).parents[1] / "docs"
URL_IN_THE_PAGE = "http://127.0.0.1:8000"
CODE_AND_OUTPUT = re.compile(r"```python\n(.*?)```(?:\n\n```text\n(.*?)```)?", re.DOTALL)


@pytest.mark.filterwarnings("error::afp.RequestWarning")
def test_each_block_prints_what_the_page_shows(server, capsys):
    page = (DOCS / "tutorial.md").read_text("utf-8")
    blocks, names = list(CODE_AND_OUTPUT.finditer(page)), {}
    assert URL_IN_THE_PAGE in page
    assert sum(block[2] is not None for block in blocks) == page.count("```text") > 0
    for block in blocks:
        line = page.count("\n", 0, block.start(1))
        code = "\n" * line + block[1].replace(URL_IN_THE_PAGE, server.url)
        exec(compile(code, DOCS / "tutorial.md", "exec"), names)
        assert capsys.readouterr().out == (block[2] or ""), f"the block at line {line}"


def test_the_reference_lists_every_name_that_is_exported():
    listed = re.findall(r"`(\w+)[`(]", (DOCS / "library.md").read_text("utf-8"))
    assert {*solver.__all__, *afp.__all__} - set(listed) == set()
