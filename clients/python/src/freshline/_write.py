"""Guarded writes: BeginWrite, renewal and EndWrite around a database's commit."""

import contextlib
import dataclasses
import secrets
from collections.abc import AsyncIterator, Iterable, Sequence
from time import monotonic

from ._cluster import Cluster
from ._errors import FreshlineError, WriteLapsedError, bad_input, out_of_reach
from ._lease import Lease
from ._outcome import may_yet_commit
from ._values import Duration, Target, checked, lifetime, seconds_in, strings
from .v1 import cache_pb2 as pb


class AsyncWrite:
    """An open write. Its targets are out of every level and near cache, and stay out."""

    def __init__(self, cluster: Cluster) -> None:
        self.lease = Lease(cluster.runtime, WriteLapsedError, "WRITE_LAPSED")
        self._cluster = cluster
        # A renewal must not overlap an add, or it would seem to cover targets that it does not.
        self._hold = cluster.runtime.mutex()
        self._token = b""
        self._targets: set[Target] = set()
        self._entries: dict[Target, pb.WriteEntry] = {}
        self._rolled_back = False
        self._over = False

    async def add(self, *targets: Target) -> None:
        """Guards more targets. If that fails, the write stays open on its earlier ones."""
        self._check_open()
        if targets:
            async with self._hold():
                self.lease.check()
                timeout = min(self._cluster.timeout, self.lease._left())
                await self._begin(pb.BeginWriteRequest(write_token=self._token), targets, timeout)

    def set(
        self,
        target: Target,
        value: bytes,
        *,
        ttl: Duration | None = None,
        version: int | None = None,
        tags: Iterable[str] = (),
    ) -> None:
        """Gives the value to cache, after the commit, for one of the write's `updating` targets."""
        self._check_open()
        if not target.update or target not in self._targets:
            raise bad_input(f"{target} is not one of the write's updating targets; add it first")
        self._entries[target] = pb.WriteEntry(
            cache=target.cache,
            key=target.key,
            value=checked(value),
            ttl=lifetime(ttl),
            version=version,
            tags=strings(tags),
        )

    def rolled_back(self) -> None:
        """Declares that the database has not committed and never will, however the block ends."""
        self._check_open()
        self._rolled_back = True

    def _check_open(self) -> None:
        if self._over:
            raise bad_input("the write is over; begin another")

    async def _begin(
        self, request: pb.BeginWriteRequest, targets: Sequence[Target], timeout: Duration | None
    ) -> float:
        request.targets.extend(pb.WriteTarget(**dataclasses.asdict(target)) for target in targets)
        reply = await self._cluster.call(request, pb.BeginWriteResponse, timeout, repeatable=True)
        self._token = reply.write_token
        self._targets.update(targets)
        return seconds_in(reply.lease)

    async def _renew(self, timeout: float) -> float:
        async with self._hold():
            request = pb.RenewWriteRequest(write_token=self._token)
            timeout = min(timeout, self.lease._left())
            reply = await self._cluster.call(request, pb.RenewWriteResponse, timeout, repeatable=True)
            return seconds_in(reply.lease)

    async def _end(self, committed: bool, entries: list[pb.WriteEntry]) -> None:
        """Never fails, since the database has decided: a write that is not ended lapses."""
        request = pb.EndWriteRequest(write_token=self._token, committed=committed, entries=entries)
        try:
            await self._cluster.call(request, pb.EndWriteResponse, repeatable=True)
        except FreshlineError as error:
            self._cluster.absorb("the end of a write was refused or lost", error)
            if entries and not out_of_reach(error):
                await self._end(committed, [])  # a value was refused; the targets can still be freed


@contextlib.asynccontextmanager
async def guarded(
    cluster: Cluster, targets: Sequence[Target], timeout: Duration | None
) -> AsyncIterator[AsyncWrite]:
    write, sent = AsyncWrite(cluster), monotonic()
    length = await write._begin(pb.BeginWriteRequest(write_id=secrets.token_hex(16)), targets, timeout)
    if monotonic() - sent > length / 2:  # it waited for a slow holder, and little of the lease is certain
        sent = monotonic()
        length = await write._renew(cluster.timeout)
    write.lease._keep(sent, length, write._renew)
    try:
        yield write
    except BaseException as error:
        write._over = True
        write.lease._end(error)
        # If the database may yet commit, the guard stays until it lapses.
        if write._rolled_back or not (write.lease.lost or may_yet_commit(error)):
            await write._end(False, [])
        raise
    write._over = True
    write.lease._end(None)
    committed = not write._rolled_back
    if committed and write.lease.lost:
        cluster.absorb("a write was committed late", WriteLapsedError("its lease was lost", "WRITE_LAPSED"))
    await write._end(committed, list(write._entries.values()) if committed else [])
