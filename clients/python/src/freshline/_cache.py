"""The calls on one cache."""

from collections.abc import AsyncGenerator, Awaitable, Callable, Iterable, Mapping
from contextlib import AbstractAsyncContextManager

from ._cluster import Cluster
from ._errors import FailedPreconditionError, bad_input
from ._fetch import Breaker, Fetch
from ._lease import Lease
from ._streams import AsyncWatch, entries
from ._transaction import AsyncTransaction, locked
from ._update import Updates
from ._values import (
    Duration,
    Entry,
    Loaded,
    Target,
    checked,
    entry,
    lifetime,
    seconds,
    seconds_in,
    selection,
    strings,
)
from .v1 import cache_pb2 as pb
from .v1 import key_value_pb2 as kv
from .v1 import watch_pb2


class Targets:
    """Names the parts of a cache that a write can change."""

    name: str

    def updating(self, key: str) -> Target:
        """The target of a write that gives a key a new value. A read_only cache refuses it."""
        return Target(self.name, key=key, update=True)

    def removing(self, key: str) -> Target:
        """The target of a write that deletes a key's row, or changes it to a value not at hand."""
        return Target(self.name, key=key)

    def tagged(self, tag: str) -> Target:
        """The target of a write that affects every entry with a tag."""
        return Target(self.name, tag=tag)

    def everything(self) -> Target:
        """The target of a write that may affect any entry."""
        return Target(self.name, all=True)


class AsyncCache(Targets):
    """One cache, from `AsyncClient.cache`. A miss is None, and `level` 0 is the whole hierarchy."""

    def __init__(self, cluster: Cluster, name: str) -> None:
        self.name = name
        self._cluster = cluster
        self._call = cluster.call
        self._breaker = Breaker()
        self._updates = Updates(cluster, name)

    async def get(self, key: str, *, level: int = 0, timeout: Duration | None = None) -> bytes | None:
        """Returns a key's value."""
        found = await self.get_entry(key, level=level, timeout=timeout)
        return found.value if found else None

    async def get_entry(self, key: str, *, level: int = 0, timeout: Duration | None = None) -> Entry | None:
        """Returns a key's value with its TTL, version and revision."""
        request = pb.GetRequest(cache=self.name, key=key, level=level)
        reply = await self._call(request, pb.GetResponse, timeout, repeatable=True)
        return entry(key, reply) if reply.found else None

    async def put(
        self,
        key: str,
        value: bytes,
        *,
        ttl: Duration | None = None,
        keep_ttl: bool = False,
        tags: Iterable[str] = (),
        level: int = 0,
        if_absent: bool = False,
        if_present: bool = False,
        if_revision: int | None = None,
        timeout: Duration | None = None,
    ) -> bool:
        """Stores a value, and says whether the condition, if any, held."""
        request = kv.PutRequest(
            cache=self.name,
            key=key,
            value=checked(value),
            ttl=lifetime(ttl),
            keep_ttl=keep_ttl,
            tags=strings(tags),
            level=level,
            if_absent=if_absent,
            if_present=if_present,
            if_revision=if_revision,
        )
        return (await self._call(request, kv.PutResponse, timeout, repeatable=False)).stored

    async def put_all(
        self,
        values: Mapping[str, bytes],
        *,
        ttl: Duration | None = None,
        tags: Iterable[str] = (),
        level: int = 0,
        if_absent: bool = False,
        timeout: Duration | None = None,
    ) -> bool:
        """Stores many values; with `if_absent`, all or none."""
        tags = strings(tags)
        puts = [kv.PutEntry(key=key, value=checked(value), tags=tags) for key, value in values.items()]
        request = kv.PutAllRequest(
            cache=self.name, entries=puts, ttl=lifetime(ttl), level=level, if_absent=if_absent
        )
        return (await self._call(request, kv.PutAllResponse, timeout, repeatable=False)).stored

    async def take(self, key: str, *, level: int = 0, timeout: Duration | None = None) -> bytes | None:
        """Removes a key and returns its value. Of several callers, one gets it."""
        request = kv.TakeRequest(cache=self.name, key=key, level=level)
        reply = await self._call(request, kv.TakeResponse, timeout, repeatable=False)
        return reply.value if reply.found else None

    async def has(self, key: str, *, level: int = 0, timeout: Duration | None = None) -> bool:
        """Says whether a key has a value."""
        request = kv.HasRequest(cache=self.name, key=key, level=level)
        return (await self._call(request, kv.HasResponse, timeout, repeatable=True)).found

    async def ttl(self, key: str, *, level: int = 0, timeout: Duration | None = None) -> float | None:
        """Returns the seconds that an entry has left: `math.inf` if it does not expire."""
        request = kv.GetTtlRequest(cache=self.name, key=key, level=level)
        reply = await self._call(request, kv.GetTtlResponse, timeout, repeatable=True)
        if not reply.found:
            return None
        return seconds_in(reply.ttl) if reply.HasField("ttl") else float("inf")

    async def touch(self, key: str, *, level: int = 0, timeout: Duration | None = None) -> bool:
        """Resets an entry's idle time, and says whether there was one."""
        request = kv.TouchRequest(cache=self.name, key=key, level=level)
        return (await self._call(request, kv.TouchResponse, timeout, repeatable=True)).found

    async def expire(
        self, key: str, ttl: Duration | None, *, level: int = 0, timeout: Duration | None = None
    ) -> bool:
        """Gives an entry a new TTL, or with None no expiry, and says whether there was one."""
        request = kv.ExpireRequest(cache=self.name, key=key, ttl=lifetime(ttl), level=level)
        return (await self._call(request, kv.ExpireResponse, timeout, repeatable=False)).found

    async def increment(
        self,
        key: str,
        delta: int = 1,
        *,
        initial: int = 0,
        ttl: Duration | None = None,
        timeout: Duration | None = None,
    ) -> int:
        """Adds to a counter and returns it. `initial` and `ttl` apply if the key has no value."""
        request = kv.IncrementRequest(
            cache=self.name, key=key, delta=delta, initial=initial, ttl=lifetime(ttl)
        )
        return (await self._call(request, kv.IncrementResponse, timeout, repeatable=False)).value

    async def invalidate(
        self, *keys: str, tags: Iterable[str] = (), all: bool = False, timeout: Duration | None = None
    ) -> None:
        """Drops keys, tagged entries or everything from every level, and cancels their loads."""
        request = pb.InvalidateRequest(cache=self.name, keys=keys, tags=strings(tags), all=all)
        await self._call(request, pb.InvalidateResponse, timeout, repeatable=True)

    async def estimate_size(self, *, timeout: Duration | None = None) -> int:
        """Counts entries cheaply, including some that have just expired or been invalidated."""
        request = pb.EstimateSizeRequest(cache=self.name)
        return (await self._call(request, pb.EstimateSizeResponse, timeout, repeatable=True)).size

    async def get_all(
        self,
        keys: Iterable[str] | None = None,
        *,
        prefix: str | None = None,
        all: bool = False,
        level: int = 0,
        timeout: Duration | None = None,
    ) -> dict[str, bytes]:
        """Returns the values of those selected keys that have one."""
        request = kv.GetAllRequest(cache=self.name, level=level, **selection(keys, prefix, all))
        limit = self._cluster.timeout if timeout is None else timeout
        return {found.key: found.value async for found in entries(self._cluster, request, limit)}

    def scan(
        self,
        keys: Iterable[str] | None = None,
        *,
        prefix: str | None = None,
        all: bool = False,
        level: int = 0,
        keys_only: bool = False,
        page_size: int = 0,
        timeout: Duration | None = None,
    ) -> AsyncGenerator[Entry, None]:
        """Streams the selected entries. It is not a snapshot, and has no deadline unless given one."""
        request = kv.ScanRequest(
            cache=self.name,
            level=level,
            keys_only=keys_only,
            page_size=page_size,
            **selection(keys, prefix, all),
        )
        return entries(self._cluster, request, timeout)

    async def count_all(
        self,
        keys: Iterable[str] | None = None,
        *,
        prefix: str | None = None,
        all: bool = False,
        level: int = 0,
        timeout: Duration | None = None,
    ) -> int:
        """Counts the selected keys that have a value."""
        request = kv.CountAllRequest(cache=self.name, level=level, **selection(keys, prefix, all))
        return (await self._call(request, kv.CountAllResponse, timeout, repeatable=True)).count

    async def delete_all(
        self,
        keys: Iterable[str] | None = None,
        *,
        prefix: str | None = None,
        all: bool = False,
        level: int = 0,
        timeout: Duration | None = None,
    ) -> int:
        """Removes the selected keys, and returns how many had a value."""
        request = kv.DeleteAllRequest(cache=self.name, level=level, **selection(keys, prefix, all))
        return (await self._call(request, kv.DeleteAllResponse, timeout, repeatable=False)).count

    def watch(self, prefix: str = "", *, with_values: bool = False) -> AsyncWatch:
        """Reports changes to keys with a prefix, and every clear. It moves on if its node is lost."""
        request = watch_pb2.WatchRequest(cache=self.name, prefix=prefix, with_values=with_values)
        return AsyncWatch(self._cluster, request)

    async def fetch(
        self,
        key: str,
        loader: Callable[[str], Awaitable[bytes | Loaded | None] | bytes | Loaded | None] | None = None,
        *,
        ttl: Duration | None = None,
        absent_ttl: Duration | None = None,
        tags: Iterable[str] = (),
        wait: Duration = 5,
        snapshot: float | None = None,
    ) -> bytes | None:
        """Returns a key's value, and on a miss caches what `loader(key)` returns.

        None means that there is no such row, which is cached only for `absent_ttl`. Callers
        that miss together share one load, for up to `wait`. If the cache fails, the result is
        the loader's and a fault is counted. A loader that reads from a snapshot needs
        `snapshot`: `time.monotonic()` from before its transaction began.

        Without a loader, the cache's source is asked.
        """
        if loader is None:
            return await self._fetch_from_source(key, strings(tags))
        fetch = Fetch(
            self._cluster,
            self._breaker,
            self.name,
            key,
            strings(tags),
            seconds(wait),
            ttl,
            absent_ttl,
            snapshot,
        )
        return await fetch.run(loader)

    async def _fetch_from_source(self, key: str, tags: list[str]) -> bytes | None:
        request = pb.FetchRequest(cache=self.name, key=key, tags=tags)
        reply = await self._call(request, pb.FetchResponse, repeatable=True)
        if reply.found or reply.absent:
            return reply.value if reply.found else None
        if reply.fill_token:
            abandon = pb.AbandonRequest(cache=self.name, key=key, fill_token=reply.fill_token)
            await self._call(abandon, pb.AbandonResponse, repeatable=True)
        message = f"cache {self.name!r} has no source, so fetch needs a loader"
        raise FailedPreconditionError(message, "FORBIDDEN_BY_DEFINITION")

    async def update(
        self,
        key: str,
        value: bytes,
        updater: Callable[[Lease], object] | None = None,
        *,
        ttl: Duration | None = None,
        version: int | None = None,
        tags: Iterable[str] = (),
        timeout: Duration | None = None,
    ) -> None:
        """Has `updater(lease)` commit a value to the database, and then caches it.

        From before the commit no reader gets the old value; if that cannot be ensured, the
        updater is not called. Its errors count as those of a `write` block do. A nonstrict cache
        needs `version`, and is written after the commit. Without an updater, the cache's source
        is written, if it has one.
        """
        request = pb.UpdateRequest(
            cache=self.name,
            key=key,
            value=checked(value),
            ttl=lifetime(ttl),
            version=version,
            tags=strings(tags),
        )
        await self._updates.change(request, updater, timeout)

    async def remove(
        self,
        key: str,
        remover: Callable[[Lease], object] | None = None,
        *,
        version: int | None = None,
        timeout: Duration | None = None,
    ) -> None:
        """Is `update` for a deletion. `version` is that of the deleted row."""
        request = pb.RemoveRequest(cache=self.name, key=key, version=version)
        await self._updates.change(request, remover, timeout)

    def transaction(
        self,
        keys: Iterable[str] | None = None,
        *,
        all: bool = False,
        wait: Duration = 30,
        ttl: Duration | None = None,
    ) -> AbstractAsyncContextManager[AsyncTransaction]:
        """Locks keys, or the whole cache, for a `with` block, and commits unless the block raises.

        `wait` bounds the wait for the lock, and `ttl` how long it outlives a crashed client.
        """
        if (keys is not None) == all:
            raise bad_input("give exactly one of keys and all")
        return locked(self._cluster, self.name, None if keys is None else strings(keys), seconds(wait), ttl)
