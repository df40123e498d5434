"""Each public name of the solver documents its parameters and result, or its attributes."""

import dataclasses
import inspect
import re

import pytest

import solver

PUBLIC = {name: getattr(solver, name) for name in solver.__all__}
FUNCTIONS = [name for name, value in PUBLIC.items() if inspect.isfunction(value)]
CLASSES = [name for name, value in PUBLIC.items() if inspect.isclass(value)]


def entries(documented, heading):
    """The names that a docstring describes under a heading such as `Args:`."""
    section = re.search(rf"^{heading}:\n((?:    .*\n?)+)", inspect.getdoc(documented), re.MULTILINE)
    return re.findall(r"^    (\w+): \S", section[1], re.MULTILINE) if section else []


def test_every_public_name_is_a_function_or_a_class():
    assert sorted(FUNCTIONS + CLASSES) == sorted(PUBLIC)


@pytest.mark.parametrize("name", FUNCTIONS)
def test_a_function_documents_its_parameters_and_result(name):
    function = PUBLIC[name]
    signature = inspect.signature(function)
    assert function.__doc__
    assert entries(function, "Args") == list(signature.parameters)
    assert ("Returns:" in function.__doc__) == (signature.return_annotation is not None)


@pytest.mark.parametrize("name", CLASSES)
def test_a_class_documents_its_attributes(name):
    kind = PUBLIC[name]
    # A dataclass with no docstring is given its signature as one.
    assert kind.__doc__ and not kind.__doc__.startswith(f"{name}(")
    if dataclasses.is_dataclass(kind):
        attributes = [field.name for field in dataclasses.fields(kind)]
    else:
        has_own = inspect.isfunction(kind.__init__)
        attributes = list(inspect.signature(kind).parameters) if has_own else []
    assert entries(kind, "Attributes") == attributes
