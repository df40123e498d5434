"""Assertions on validation errors by their pointers, codes and params."""

import json

import pytest

import solver
from afp.schema.errors import RequestError


class ErrorLike:
    """Equal to each `solver.Fault`, or its JSON, that has `code` and at least `params`."""

    __hash__ = None

    def __init__(self, code, /, **params):
        self.code, self.params = code, params

    def __eq__(self, error):
        if isinstance(error, dict):
            code, params = error["code"], error["params"]
        else:
            code, params = error.code, error.params
        return code == self.code and self.params.items() <= params.items()

    def __repr__(self):
        return f"ErrorLike({self.code!r}, {self.params})"


def catch_errors(function, *args, **kwargs):
    """Return the validation errors that a call raises, by pointer."""
    with pytest.raises((RequestError, solver.InvalidProblemError)) as caught:
        function(*args, **kwargs)
    errors = {error.pointer: error for error in caught.value.faults}
    assert len(errors) == len(caught.value.faults), caught.value.faults
    json.dumps([error.params for error in errors.values()], allow_nan=False)
    return errors


def get_response_errors(response):
    """Return the errors of a 422 response, by pointer."""
    assert response.status_code == 422, response.text
    return {error["pointer"]: error for error in response.json()["errors"]}
