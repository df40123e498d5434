import asyncio

import httpx
import psutil
import pytest

from tests.harness.programs import small_request

pytestmark = pytest.mark.deployment

WAITERS = 200


def test_waiting_clients_hold_no_thread_or_connection(postgres_process_group):
    """There are many more of them than the server has threads or connections."""
    server = postgres_process_group.serve("--no-worker")
    job = f"/v1/jobs/{server.submit(small_request())}"

    async def wait_together():
        limits = httpx.Limits(max_connections=None)
        async with httpx.AsyncClient(
            base_url=server.url, limits=limits, timeout=120, trust_env=False
        ) as http:
            polls = [asyncio.create_task(http.get(f"{job}?wait=60")) for _ in range(WAITERS // 2)]
            streams = [
                await http.send(http.build_request("GET", f"{job}/events"), stream=True)
                for _ in range(WAITERS // 2)
            ]
            threads = psutil.Process(server.popen.pid).num_threads()
            assert not any(poll.done() for poll in polls)
            await http.post(f"{job}/cancel")
            endings = [(await poll).json()["status"] for poll in polls]
            return threads, endings, [await stream.aread() for stream in streams]

    threads, endings, streamed = asyncio.run(wait_together())
    assert threads < WAITERS / 3
    assert set(endings) == {"cancelled"}
    assert all(b"event: cancelled" in text for text in streamed)


def test_a_stream_ends_when_its_job_is_deleted_or_the_server_stops(process_group):
    server = process_group.serve("--no-worker", drain_seconds=600)
    deleted, kept = (f"/v1/jobs/{server.submit(small_request())}" for _ in range(2))
    with server.http.stream("GET", f"{deleted}/events") as stream:
        server.http.delete(deleted)
        assert b"event: deleted" in stream.read()
    with server.http.stream("GET", f"{kept}/events") as stream:
        server.popen.terminate()
        assert stream.read().startswith(b"event: progress")
    assert server.popen.wait(60) == 0
