"""Changing one row through a callback, in the way that the cache's access type asks for."""

from collections.abc import Callable
from time import monotonic
from typing import Any

from ._cluster import Cluster
from ._errors import (
    AuthError,
    FailedPreconditionError,
    FreshlineError,
    InvalidArgumentError,
    OutcomeUnknownError,
    WriteLapsedError,
    out_of_reach,
)
from ._lease import Lease
from ._outcome import may_yet_commit
from ._values import Duration, Target, seconds_in
from ._write import guarded
from .v1 import admin_pb2
from .v1 import cache_pb2 as pb

_DEFINITION_TTL = 5.0
_MAX_KEY = 4096


class Updates:
    """The updates and removals of one cache."""

    def __init__(self, cluster: Cluster, cache: str) -> None:
        self._cluster, self._cache = cluster, cache
        self._unguarded: bool | None = None
        self._ask_at = 0.0

    def forget_definition(self) -> None:
        self._ask_at = 0.0

    async def change(
        self,
        request: pb.UpdateRequest | pb.RemoveRequest,
        callback: Callable[[Lease], Any] | None,
        timeout: Duration | None,
    ) -> None:
        if callback is None:
            await self._send(request, timeout)
        elif await self._is_unguarded(timeout):
            await self._change_unguarded(request, callback, timeout)
        else:
            target = Target(self._cache, key=request.key, update=isinstance(request, pb.UpdateRequest))
            async with guarded(self._cluster, [target], timeout) as write:
                if isinstance(request, pb.UpdateRequest):
                    ttl = seconds_in(request.ttl) if request.HasField("ttl") else None
                    version = request.version if request.HasField("version") else None
                    write.set(target, request.value, ttl=ttl, version=version, tags=request.tags)
                await self._cluster.runtime.result(callback(write.lease))

    async def _is_unguarded(self, timeout: Duration | None) -> bool:
        if self._unguarded is None or monotonic() >= self._ask_at:
            request = admin_pb2.GetCacheRequest(cache=self._cache)
            try:
                reply = await self._cluster.call(
                    request, admin_pb2.GetCacheResponse, timeout, repeatable=True
                )
                # With a source, Update would write the row a second time.
                self._unguarded = reply.cache.access == "nonstrict" and not reply.cache.source
            except AuthError:
                self._unguarded = False  # a guard is safe in every kind of cache
            except FreshlineError as error:
                if not (self._unguarded and out_of_reach(error)):
                    raise
            self._ask_at = monotonic() + _DEFINITION_TTL
        return bool(self._unguarded)

    async def _send(self, request: pb.UpdateRequest | pb.RemoveRequest, timeout: Duration | None) -> None:
        reply = pb.UpdateResponse if isinstance(request, pb.UpdateRequest) else pb.RemoveResponse
        await self._cluster.call(request, reply, timeout, repeatable=False)

    async def _invalidate(self, key: str) -> None:
        request = pb.InvalidateRequest(cache=self._cache, keys=[key])
        await self._cluster.call(request, pb.InvalidateResponse, repeatable=True)

    async def _change_unguarded(
        self,
        request: pb.UpdateRequest | pb.RemoveRequest,
        callback: Callable[[Lease], Any],
        timeout: Duration | None,
    ) -> None:
        cluster = self._cluster
        if not request.HasField("version"):
            message = f"cache {self._cache!r} is nonstrict, so a change needs the row's version"
            raise FailedPreconditionError(message, "FORBIDDEN_BY_DEFINITION")
        if not 0 < (size := len(request.key.encode())) <= _MAX_KEY:
            reason = "LIMIT_EXCEEDED" if size else "BAD_INPUT"
            raise InvalidArgumentError(f"a key has 1 to {_MAX_KEY} bytes, not {size}", reason)
        try:
            await cluster.runtime.result(callback(Lease(cluster.runtime, WriteLapsedError, "WRITE_LAPSED")))
            await self._publish(request, timeout)
        except BaseException as error:
            if may_yet_commit(error):
                await self._drop(request.key, error)
            raise

    async def _drop(self, key: str, cause: BaseException) -> None:
        """The row may have changed, so the cache must hear of it even if the caller has gone."""
        if not isinstance(cause, Exception):
            self._cluster.detach(self._invalidate(key))
            return
        try:
            await self._invalidate(key)
        except FreshlineError as error:
            self._cluster.absorb("a key whose row may have changed could not be invalidated", error)

    async def _publish(self, request: pb.UpdateRequest | pb.RemoveRequest, timeout: Duration | None) -> None:
        try:
            await self._send(request, timeout)
            return
        except FreshlineError as error:
            self._cluster.absorb("a committed change could not be cached", error)
        # Removing the previous version leaves the order as the update would have.
        version = request.version - isinstance(request, pb.UpdateRequest)
        try:
            await self._send(pb.RemoveRequest(cache=self._cache, key=request.key, version=version), timeout)
        except FreshlineError as error:
            message = f"the row is committed, but its old value may be cached; invalidate the key: {error}"
            raise OutcomeUnknownError(message, "OUTCOME_UNKNOWN") from error
