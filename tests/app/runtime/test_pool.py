import asyncio
import os
import signal
import time
from functools import partial

import psutil
import pytest

from app.runtime import pool as pool_module
from app.runtime.child import ChildDiedError
from app.runtime.pool import Pool, TimeCapError
from app.runtime.waiting_calls import BusyError


def in_a_pool(test):
    """Run an async test with a pool of two, on which `run` has a long time limit."""

    async def main():
        pool = Pool("test", os.getpid, size=2, depth=8, memory_mb=None)
        try:
            async with asyncio.timeout(200):
                await test(pool, partial(pool.run, seconds=600))
        finally:
            pool.stop()

    return lambda: asyncio.run(main())


async def until_gone(pid):
    while psutil.pid_exists(pid):
        await asyncio.sleep(0.02)


@in_a_pool
async def test_a_call_that_hangs_is_killed_and_frees_its_pool_worker(pool, run):
    with pytest.raises(TimeCapError):
        await run(time.sleep, 600, seconds=0.1)
    assert await run(divmod, 7, 2) == (3, 1)


@in_a_pool
async def test_an_abandoned_call_is_killed_unless_it_is_about_to_end(pool, run):
    pid = await run(os.getpid, topic="job")
    for seconds in (0.05, 600):
        assert await run(os.getpid, topic="job") == pid
        with pytest.raises(TimeoutError):
            await asyncio.wait_for(run(time.sleep, seconds, topic="job"), 0.01)
    await until_gone(pid)


@in_a_pool
async def test_calls_on_one_topic_keep_to_the_process_that_has_it(pool, run):
    first = await run(os.getpid, topic="first")
    busy = asyncio.create_task(run(signal.sigwait, [signal.SIGINT], topic="first"))
    await asyncio.sleep(0)
    second = await run(os.getpid, topic="second")
    os.kill(first, signal.SIGINT)
    await busy
    topics = ["second", "first", "first", "second"]
    pids = await asyncio.gather(*(run(os.getpid, topic=topic) for topic in topics))
    assert pids == [second, first, first, second]
    assert first != second


@in_a_pool
async def test_one_owner_cannot_keep_every_process_and_a_stop_ends_its_calls(pool, run):
    hogs = [asyncio.create_task(run(time.sleep, 600, owner="hog")) for _ in range(4)]
    while sum(bool(worker.call) for worker in pool._workers) < 2:
        await asyncio.sleep(0.02)
    assert await run(divmod, 7, 2, owner="other") == (3, 1)
    pool.stop()
    ended = await asyncio.gather(*hogs, run(os.getpid), return_exceptions=True)
    assert {(type(error), str(error)) for error in ended} == {
        (BusyError, "The service is stopping.")
    }


def test_an_idle_process_ends_and_a_long_wait_is_refused(monkeypatch):
    monkeypatch.setattr(pool_module, "IDLE_SECONDS", 0.3)

    async def test(pool, run):
        await until_gone(await run(os.getpid))
        await run(os.getpid)
        monkeypatch.setattr(pool_module, "MAX_WAIT_SECONDS", 0)
        blocking = asyncio.create_task(pool.run(time.sleep, 600, seconds=600, topic="job"))
        await asyncio.sleep(0)
        with pytest.raises(BusyError, match="waited 0 s"):
            await run(os.getpid, topic="job")
        blocking.cancel()

    in_a_pool(test)()


def test_a_process_that_cannot_start_fails_the_call():
    pool = Pool("test", partial(os._exit, 3), size=1, depth=8, memory_mb=None)
    with pytest.raises(ChildDiedError, match="exit status 3"):
        asyncio.run(pool.run(os.getpid, seconds=600))
    pool.stop()
