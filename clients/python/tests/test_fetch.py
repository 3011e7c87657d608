import asyncio
import time

import pytest
from conftest import done

from freshline import InvalidArgumentError, Loaded, Stats


async def test_callers_that_miss_together_share_one_load(aio):
    client, cache = await aio.cache(load_timeout="60s")

    async def load(_):
        await asyncio.sleep(0.1)
        return b"row"

    assert await asyncio.gather(*(cache.fetch("k", load, wait=60) for _ in range(30))) == [b"row"] * 30
    assert client.stats() == Stats(hits=29, loads=1)


async def test_a_cancelled_load_passes_to_a_waiter(aio):
    _, cache = await aio.cache(load_timeout="60s")
    loading = asyncio.Event()

    async def hang(_):
        loading.set()
        await asyncio.Event().wait()

    first = asyncio.create_task(cache.fetch("k", hang))
    await loading.wait()
    second = asyncio.create_task(cache.fetch("k", lambda _: b"row", wait=60))
    first.cancel()
    assert await asyncio.wait_for(second, 30) == b"row"
    assert first.cancelled()


async def test_an_absent_row_is_cached_only_on_request(sdk):
    client, cache = await sdk.cache()
    for absent_ttl in (None, 600, None):
        assert await done(cache.fetch("k", lambda _: None, absent_ttl=absent_ttl)) is None
    assert client.stats() == Stats(hits=1, loads=2)


async def test_a_later_version_that_was_cached_meanwhile_wins(sdk):
    _, cache = await sdk.cache()

    async def load(key):
        await done(cache.update(key, b"five", version=5))
        return Loaded(b"four", version=4)

    assert await done(cache.fetch("k", sdk.callback(load))) == b"five"


async def test_a_load_from_a_snapshot_older_than_the_last_write_is_not_cached(sdk):
    _, cache = await sdk.cache()
    began = time.monotonic()
    await done(cache.remove("k", lambda _: None))
    assert await done(cache.fetch("k", lambda _: b"old", snapshot=began)) == b"old"
    assert await done(cache.get("k")) is None


@pytest.mark.parametrize("size", [3 << 20, 41 << 20])
async def test_a_value_that_is_too_large_is_returned_and_counted(sdk, size):
    client, cache = await sdk.cache()
    assert len(await done(cache.fetch("k", lambda _: bytes(size)))) == size
    assert client.stats() == Stats(loads=1, faults=1)


async def test_the_loader_answers_when_the_cluster_is_down(sdk, nowhere):
    client = sdk.client(nowhere, fetch_timeout=0.1)
    assert await done(client.cache().fetch("k", lambda _: b"row")) == b"row"
    assert client.stats() == Stats(loads=1, faults=1)


async def test_a_bad_key_is_the_callers_error(sdk):
    _, cache = await sdk.cache()
    with pytest.raises(InvalidArgumentError):
        await done(cache.fetch("", lambda _: b"row"))
