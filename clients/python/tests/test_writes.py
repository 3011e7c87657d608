import asyncio
import contextlib
import sqlite3

import pytest
from conftest import done, entered

import freshline
from freshline._outcome import may_yet_commit


async def test_a_write_and_a_lock_outlive_their_leases(sdk):
    client, cache = await sdk.cache()
    async with (
        entered(client.write(cache.removing("a"))) as write,
        entered(cache.transaction(["c"], ttl=2)) as tx,
    ):
        await done(write.add(cache.updating("b")))
        await sdk.sleep(3)
        with pytest.raises(freshline.AbortedError):
            await done(cache.put("b", b"other"))
        write.lease.check()
        write.set(cache.updating("b"), b"1")
        tx.put("c", b"2")
    assert await done(cache.get_all(all=True)) == {"b": b"1", "c": b"2"}


async def test_an_unknown_outcome_leaves_the_guard(sdk):
    _, cache = await sdk.cache()

    def commit(_):
        raise ConnectionResetError

    with pytest.raises(ConnectionResetError):
        await done(cache.update("k", b"new", commit))
    with pytest.raises(freshline.AbortedError):
        await done(cache.put("k", b"old"))


def test_only_a_definite_failure_counts_as_a_rollback():
    wrapped = RuntimeError()
    wrapped.__cause__ = TimeoutError()
    doubtful = [wrapped, sqlite3.OperationalError(), KeyboardInterrupt(), freshline.OutcomeUnknownError("")]
    assert all(may_yet_commit(error) for error in doubtful)
    assert not any(may_yet_commit(error) for error in (ValueError(), sqlite3.IntegrityError()))


async def test_a_refused_value_still_ends_the_write(sdk):
    _, cache = await sdk.cache(max_value_bytes=1024)
    await done(cache.update("k", bytes(2048), lambda _: None))
    assert await done(cache.put("k", b"v", if_absent=True))


async def test_a_writer_is_told_when_its_lease_is_lost(sdk):
    client, cache = await sdk.cache()
    told = []

    async def commit(lease):
        lease.on_lost(lambda: told.append(lease.lost))
        await done(client.close())
        await sdk.until(lambda: told and sdk.blocking)  # a task is cancelled instead
        lease.check()

    with pytest.raises(freshline.WriteLapsedError):
        await done(cache.update("k", b"v", sdk.callback(commit)))
    assert told == [True]


async def test_a_lock_excludes_others_until_its_block_ends(sdk):
    _, cache = await sdk.cache()
    async with entered(cache.transaction(["k"])) as first:
        with pytest.raises(freshline.InvalidArgumentError):
            first.put("unlocked", b"v")
        with pytest.raises(freshline.AbortedError):
            async with entered(cache.transaction(all=True, wait=0)):
                pass
    async with entered(cache.transaction(["k"])) as second:
        assert second.fence > first.fence


async def test_a_cancelled_transaction_leaves_no_lock_and_no_write(aio):
    _, cache = await aio.cache()

    async def hold():
        async with cache.transaction(["k"], ttl=600) as tx:
            tx.put("k", b"v")
            await asyncio.Event().wait()

    for delay in (0, 0.001, 0.003, 0.01, 0.1):
        task = asyncio.create_task(hold())
        await asyncio.sleep(delay)
        task.cancel()
        with contextlib.suppress(asyncio.CancelledError):
            await task
        async with cache.transaction(["k"]) as tx:
            assert await tx.get("k") is None
