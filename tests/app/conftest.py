import json

import pytest

from app.store.jobs.drafts import read_draft
from app.store.jobs.submission import submit
from tests.harness.programs import small_request


@pytest.fixture
def new_job(service):
    draft = read_draft(json.dumps(small_request()).encode())
    return lambda *args, **options: submit(service.queue, "", draft, *args, **options)
