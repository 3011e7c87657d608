"""The asyncio client, on which the blocking one is built."""

from collections.abc import Mapping, Sequence
from contextlib import AbstractAsyncContextManager
from typing import Any, ClassVar

from google.protobuf import json_format

from ._cache import AsyncCache
from ._cluster import Cluster
from ._errors import bad_input
from ._runtime import Runtime, Tasks
from ._values import TLS, Duration, Stats, Target
from ._write import AsyncWrite, guarded
from .v1 import admin_pb2 as pb


class AsyncClient:
    """A connection to a cluster, for one event loop. It connects at its first call.

    `addresses` is a list of host:port, or one string with commas. `timeout` is each call's
    default deadline, and `fetch_timeout` how long a fetch gives the cache before it loads.
    """

    _runtime: ClassVar[type[Runtime]] = Tasks

    def __init__(
        self,
        addresses: str | Sequence[str] = "127.0.0.1:7420",
        *,
        tls: TLS | None = None,
        token: str | None = None,
        timeout: Duration = 5,
        fetch_timeout: Duration = 1,
    ) -> None:
        self._cluster = Cluster(self._runtime(), addresses, tls, token, timeout, fetch_timeout)
        self._caches: dict[str, AsyncCache] = {}

    async def __aenter__(self) -> "AsyncClient":
        return self

    async def __aexit__(self, *_: object) -> None:
        await self.close()

    async def close(self) -> None:
        """Closes the connections. Calls under way and later ones fail with ClosedError."""
        await self._cluster.close()

    def stats(self) -> Stats:
        """Returns this client's counts."""
        return self._cluster.stats()

    def cache(self, name: str = "default") -> AsyncCache:
        """Returns a cache by name, without asking whether it exists."""
        name = name or "default"
        return self._caches.get(name) or self._caches.setdefault(name, AsyncCache(self._cluster, name))

    def write(
        self, *targets: Target, timeout: Duration | None = None
    ) -> AbstractAsyncContextManager[AsyncWrite]:
        """Guards targets, in any caches, for a `with` block that commits a database transaction.

        Leaving the block normally means that it committed. An exception means that it
        never will, unless it is one of a connection, a timeout or a cancellation, or an
        OutcomeUnknownError. The targets then stay uncached until the write lapses.
        """
        return guarded(self._cluster, targets, timeout)

    async def apply_cache(
        self, definition: Mapping[str, Any] | pb.CacheDefinition, *, timeout: Duration | None = None
    ) -> pb.CacheDefinition:
        """Creates a cache or replaces its definition. A mapping is in protobuf's JSON form."""
        if not isinstance(definition, pb.CacheDefinition):
            try:
                definition = json_format.ParseDict(dict(definition), pb.CacheDefinition())
            except json_format.ParseError as error:
                raise bad_input(f"the cache definition is malformed: {error}") from None
        request = pb.ApplyCacheRequest(cache=definition)
        reply = await self._cluster.call(request, pb.ApplyCacheResponse, timeout, repeatable=True)
        self.cache(reply.cache.name)._updates.forget_definition()
        return reply.cache

    async def delete_cache(self, name: str, *, timeout: Duration | None = None) -> None:
        """Removes a cache and its entries."""
        await self._cluster.call(
            pb.DeleteCacheRequest(cache=name), pb.DeleteCacheResponse, timeout, repeatable=False
        )
