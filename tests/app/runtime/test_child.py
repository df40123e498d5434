import os
import signal
import time

import psutil
import pytest

from app.runtime.child import Child, ChildDiedError, MemoryCapError, tell_parent


@pytest.fixture
def child():
    child = Child("test", os.getpid, memory_mb=200)
    yield child
    child.stop()


def test_one_process_answers_call_after_call(child):
    notes = []
    first = child.call(os.getpid)
    child.call(tell_parent, "half way", on_note=notes.append)
    with pytest.raises(ZeroDivisionError):
        child.call(divmod, 1, 0)
    assert child.call(os.getpid) == first != os.getpid()
    assert notes == ["half way"]


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_a_stop_signal_leaves_even_a_child_that_is_just_starting_to_its_parent(child, number):
    child.start()
    first = child.pid
    os.kill(first, number)
    assert child.call(os.getpid) == first


def test_a_caller_that_gives_up_kills_the_work(child):
    def give_up():
        raise InterruptedError

    first = child.call(os.getpid)
    with pytest.raises(InterruptedError):
        child.call(time.sleep, 600, on_tick=give_up)
    assert not psutil.pid_exists(first)


def test_a_death_is_reported_and_the_next_call_works(child):
    with pytest.raises(ChildDiedError, match="exit status 3"):
        child.call(os._exit, 3)
    assert child.call(divmod, 7, 2) == (3, 1)


def test_work_past_the_memory_cap_is_killed(child):
    with pytest.raises(MemoryCapError, match="200 MB"):
        child.call(exec, "import time; held = b'x' * 300_000_000; time.sleep(600)", {})
