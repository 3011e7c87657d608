"""Transactions: a lock that renews itself, and writes buffered until the commit."""

import contextlib
import secrets
from collections.abc import AsyncIterator, Iterable
from time import monotonic

from ._cluster import Cluster, unsent
from ._errors import (
    DeadlineExceededError,
    FreshlineError,
    LockLostError,
    NotStoredError,
    OutcomeUnknownError,
    bad_input,
)
from ._lease import Lease
from ._link import Link
from ._values import Duration, checked, duration, lifetime, seconds_in, strings
from .v1 import cache_pb2
from .v1 import lock_pb2 as pb


class AsyncTransaction:
    """Reads and writes of locked keys. `fence` is above that of every earlier lock on any of them."""

    def __init__(self, cluster: Cluster, cache: str, keys: Iterable[str] | None, fence: int) -> None:
        self.fence = fence
        self.lease = Lease(cluster.runtime, LockLostError, "LOCK_LOST")
        self._cluster, self._cache = cluster, cache
        self._keys = None if keys is None else frozenset(keys)
        self._writes: dict[str, pb.CommitPut | None] = {}
        self._over = False

    async def get(self, key: str) -> bytes | None:
        """Returns a key's value, with the transaction's own writes applied."""
        self._check(key)
        if key in self._writes:
            put = self._writes[key]
            return None if put is None else put.value
        request = cache_pb2.GetRequest(cache=self._cache, key=key)
        reply = await self._cluster.call(request, cache_pb2.GetResponse, repeatable=True)
        return reply.value if reply.found else None

    def put(self, key: str, value: bytes, *, ttl: Duration | None = None, tags: Iterable[str] = ()) -> None:
        """Stores a value at the commit."""
        self._check(key)
        self._writes[key] = pb.CommitPut(key=key, value=checked(value), ttl=lifetime(ttl), tags=strings(tags))

    def delete(self, key: str) -> None:
        """Deletes a key at the commit."""
        self._check(key)
        self._writes[key] = None

    def _check(self, key: str) -> None:
        if self._over:
            raise bad_input("the transaction is over; begin another")
        if self._keys is not None and key not in self._keys:
            raise bad_input(f"the transaction has not locked {key!r}; name it when the transaction begins")
        self.lease.check()

    async def _commit(self, token: bytes) -> list[str]:
        self.lease.check()
        request = pb.CommitRequest(
            lock_token=token,
            puts=[put for put in self._writes.values() if put is not None],
            deletes=[key for key, put in self._writes.items() if put is None],
        )
        try:
            return list((await self._cluster.call(request, pb.CommitResponse, repeatable=False)).not_stored)
        except DeadlineExceededError as error:  # a node finishes a commit whose caller has gone
            raise OutcomeUnknownError(f"the commit may have been made: {error}", "OUTCOME_UNKNOWN") from error


async def _release(cluster: Cluster, request: pb.ReleaseRequest) -> None:
    try:
        await cluster.call(request, pb.ReleaseResponse, repeatable=True)
    except FreshlineError as error:
        cluster.absorb("a lock could not be released, and will expire", error)


async def _acquire(
    cluster: Cluster, cache: str, keys: list[str] | None, wait: float, ttl: Duration | None
) -> tuple[pb.AcquireResponse, float]:
    """Also returns when the request that won the lock was sent."""
    give_up = monotonic() + wait

    async def send(link: Link, left: float) -> tuple[pb.AcquireResponse, float]:
        sent = monotonic()
        request = pb.AcquireRequest(
            cache=cache,
            keys=keys,
            all=keys is None,
            ttl=lifetime(ttl),
            wait=duration(max(give_up - sent, 0)),
            lock_id=secrets.token_bytes(16),
        )
        try:
            return pb.AcquireResponse.FromString(await link.call(request, left)), sent
        except BaseException as error:
            if not (isinstance(error, FreshlineError) and (error.reason or unsent(error))):
                cluster.detach(_release(cluster, pb.ReleaseRequest(unanswered=request)))
            raise

    return await cluster.attempt(send, wait + cluster.timeout, repeatable=True)


@contextlib.asynccontextmanager
async def locked(
    cluster: Cluster, cache: str, keys: list[str] | None, wait: float, ttl: Duration | None
) -> AsyncIterator[AsyncTransaction]:
    lock, sent = await _acquire(cluster, cache, keys, wait, ttl)

    async def renew(timeout: float) -> float:
        request = pb.RenewRequest(lock_token=lock.lock_token)
        return seconds_in((await cluster.call(request, pb.RenewResponse, timeout, repeatable=True)).ttl)

    try:
        length = seconds_in(lock.ttl)
        if monotonic() - sent > length / 4:  # the ttl began at some unknown time during the wait
            sent = monotonic()
            length = await renew(cluster.timeout)
        transaction = AsyncTransaction(cluster, cache, keys, lock.fence)
        transaction.lease._keep(sent, length, renew)
        failure = None
        try:
            yield transaction
        except BaseException as error:
            failure = error
            raise
        finally:
            transaction._over = True
            transaction.lease._end(failure)
        not_stored = await transaction._commit(lock.lock_token)
    except BaseException as error:
        release = _release(cluster, pb.ReleaseRequest(lock_token=lock.lock_token))
        if isinstance(error, Exception):
            await release
        else:
            cluster.detach(release)
        raise
    if not_stored:
        misses = NotStoredError(f"the transaction committed, but left {len(not_stored)} keys as misses")
        misses.keys = not_stored
        raise misses
