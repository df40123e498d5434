"""Every validation error in the source has a code, and the docs list exactly those codes."""

import ast
import re
from pathlib import Path

import solver
from afp.intake.validation import PREDICATES

ROOT = Path(solver.__file__).parents[1]
SOURCES = {
    path.relative_to(ROOT).as_posix(): path.read_text()
    for package in ("solver", "afp", "app")
    for path in (ROOT / package).rglob("*.py")
}
# The index of the code among the arguments of each function that takes one.
CODE_INDICES = {"build_error": 1, "build_trade_error": 1, "InvalidValueError": 0}


def list_calls(source):
    """Return the name and the node of each call. A base class's `__init__` has the class's name."""
    tree, names = ast.parse(source), {}
    for node in ast.walk(tree):
        if isinstance(node, ast.ClassDef) and node.bases:
            names |= dict.fromkeys(ast.walk(node), ast.unparse(node.bases[0]))
    return [
        (names[node] if name == "super().__init__" and node in names else name.split(".")[-1], node)
        for node in ast.walk(tree)
        if isinstance(node, ast.Call) and (name := ast.unparse(node.func))
    ]


def collect_codes(source):
    """Return the literal codes in `source`. A code that is not literal is passed on from one."""
    return {
        argument.value
        for name, node in list_calls(source)
        if name in CODE_INDICES
        for argument in ast.walk(node.args[CODE_INDICES[name]])
        if isinstance(argument, ast.Constant)
    }


def test_only_build_error_constructs_an_error():
    paths = [
        path
        for path, source in SOURCES.items()
        if "Fault(" in source and any(name == "Fault" for name, _ in list_calls(source))
    ]
    assert paths == ["solver/errors.py"]


def test_docs_list_exactly_the_codes_in_the_source():
    codes = {code for code, _ in PREDICATES.values()}
    for source in SOURCES.values():
        if any(name in source for name in CODE_INDICES):
            codes |= collect_codes(source)
    section = (ROOT / "docs/api.md").read_text().split("### Validation errors")[1].split("\n## ")[0]
    table = section.split("| `code` | Meaning |")[1]
    cells = re.findall(r"^\| (`.*?) \|", table, re.MULTILINE)
    assert sorted(re.findall(r"\w+", " ".join(cells))) == sorted(codes)
    assert solver.Fault("", "").code not in codes


def test_collect_codes_finds_each_kind_of_call():
    source = """
class LimitError(InvalidValueError):
    def __init__(self): super().__init__("a", "is long")
errors.build_error("/x", "b" if late else "c", "Wrong.")
build_error("/x", error.code, "Wrong.")
"""
    assert collect_codes(source) == {"a", "b", "c"}
