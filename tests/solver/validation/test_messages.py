"""An error's detail reaches the user as it is written, so each must be a sentence.

It begins with a capital, a number or the name of a field, and ends with a full stop.
"""

import ast
import dataclasses
import re
from pathlib import Path

import solver

ROOT = Path(solver.__file__).parent
SOURCES = sorted(
    [*ROOT.glob("validation/*.py"), *ROOT.glob("operations/**/*.py"), ROOT / "problem.py"]
)
FIELDS = {"cleared_at"} | {
    field.name
    for kind in vars(solver).values()
    if dataclasses.is_dataclass(kind)
    for field in dataclasses.fields(kind)
} - {"flight", "resource", "scenario", "start"}


def list_templates(source):
    """Return each literal that is passed to `build_error`, or is assigned to `template`.

    Functions that build a template from parts are skipped.
    """
    literals = []
    for function in ast.walk(ast.parse(source)):
        if not isinstance(function, ast.FunctionDef):
            continue
        if re.search(r"template \+=|build_trade_error", ast.unparse(function)):
            continue
        for node in ast.walk(function):
            match node:
                case ast.Call(func=ast.Name("build_error"), args=[_, _, ast.Constant(text)]):
                    literals.append(text)
                case ast.Assign(targets=[ast.Name("template")], value=ast.Constant(text)):
                    literals.append(text)
    return literals


def is_sentence(text):
    first = re.match(r"\w*", text)[0]
    return text.endswith(".") and (not first[:1].islower() or first in FIELDS)


def test_each_template_in_the_source_is_a_sentence():
    templates = [text for path in SOURCES for text in list_templates(path.read_text())]
    assert len(templates) > 50
    assert [text for text in templates if not is_sentence(text)] == []


def test_the_check_finds_templates_and_tells_sentences_from_fragments():
    source = """
def check():
    build_error("/a", "code", "there is no {name}.")
    template = "Too few"
    build_error("/b", "code", "end is late.")
"""
    assert {text: is_sentence(text) for text in list_templates(source)} == {
        "there is no {name}.": False,
        "Too few": False,
        "end is late.": True,
    }
