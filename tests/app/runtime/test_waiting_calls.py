import asyncio

import pytest

from app.runtime.waiting_calls import BusyError, Call, TooManyCallsError, WaitingCalls


@pytest.fixture
def new_call():
    loop = asyncio.new_event_loop()
    yield lambda owner, topic=None: Call(owner, topic, loop.create_future())
    loop.close()


def test_each_owner_gets_half_of_the_room_that_is_left(new_call):
    waiting, admitted = WaitingCalls(size=1, depth=8), {}
    for owner in "abcd":
        with pytest.raises(BusyError) as refusal:
            for number in range(1, 9):
                waiting.add(new_call(owner))
                admitted[owner] = number
        assert isinstance(refusal.value, TooManyCallsError) == (owner != "d")
    assert admitted == {"a": 4, "b": 2, "c": 1, "d": 1}


def test_owners_take_turns_and_each_keeps_its_order(new_call):
    waiting, order = WaitingCalls(size=1, depth=64), []
    for name in ("a1", "a2", "a3", "b1", "b2", "c1"):
        waiting.add(new_call(name[0], name))
    while call := waiting.next_beside([]):
        waiting.begin(call, None)
        order.append(call.topic)
    assert order == ["a1", "b1", "c1", "a2", "b2", "a3"]


def test_a_call_waits_for_one_on_its_topic_but_another_may_pass_it(new_call):
    waiting, same, other = WaitingCalls(size=2, depth=64), new_call("a", "job"), new_call("a")
    waiting.add(same)
    waiting.add(other)
    assert waiting.next_beside([new_call("a", "job")]) is other
    assert waiting.next_beside([new_call("a"), new_call("a")]) is None
    assert waiting.next_beside([new_call("b"), new_call("b")]) is same
