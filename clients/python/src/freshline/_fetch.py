"""Reading through a loader, which a failing cache never prevents."""

import threading
from collections.abc import Callable
from dataclasses import dataclass
from time import monotonic
from typing import Any

from ._cluster import Cluster
from ._errors import ClosedError, FreshlineError, InvalidArgumentError, out_of_reach
from ._values import Duration, Loaded, checked, duration, lifetime, seconds_in
from .v1 import cache_pb2 as pb
from .v1 import key_value_pb2

_PROBE_EVERY = 0.5


class Breaker:
    """Keeps fetches from each waiting for a cache that is not answering."""

    def __init__(self) -> None:
        self.cause: FreshlineError | None = None
        self._lock = threading.Lock()
        self._probe_at = 0.0

    def report(self, cause: FreshlineError | None, now: float) -> None:
        with self._lock:
            self.cause, self._probe_at = cause, now + _PROBE_EVERY

    def claim_probe(self, now: float, timeout: float) -> bool:
        with self._lock:
            if due := now >= self._probe_at:
                self._probe_at = now + timeout + _PROBE_EVERY
            return due


@dataclass
class Fetch:
    """One fetch of one key."""

    cluster: Cluster
    breaker: Breaker
    cache: str
    key: str
    tags: list[str]
    wait: float
    ttl: Duration | None
    absent_ttl: Duration | None
    snapshot: float | None

    async def run(self, loader: Callable[[str], Any]) -> bytes | None:
        lifetime(self.ttl), lifetime(self.absent_ttl)  # a bad one is refused on a hit too
        answer = await self._ask()
        if answer.found or answer.absent:
            self.cluster.count("hits")
            return answer.value if answer.found else None
        token = answer.fill_token
        if (
            token
            and self.snapshot is not None
            and monotonic() - self.snapshot >= seconds_in(answer.quiet_for)
        ):
            await self._abandon(token)  # the snapshot may be older than the key's last write
            token = b""
        self.cluster.count("loads")
        try:
            fill = self._fill_request(token, await self.cluster.runtime.result(loader(self.key)))
        except BaseException:
            if token:
                self.cluster.detach(self._abandon(token))
            raise
        won = await self._fill(fill) if token else None
        if won is not None:
            return won
        return None if fill.absent else fill.value

    async def _ask(self) -> pb.FetchResponse:
        """A failure of the cache comes back as a miss without a token."""
        cluster, timeout = self.cluster, self.cluster.fetch_timeout
        if cause := self.breaker.cause:
            if self.breaker.claim_probe(monotonic(), timeout):
                cluster.detach(self._probe())
            cluster.absorb("a fetch went to its loader", cause)
            return pb.FetchResponse()
        try:
            if self.wait:
                # While it waits for a load, a fetch cannot tell a slow loader from a dead node.
                get = pb.GetRequest(cache=self.cache, key=self.key)
                if (hit := await cluster.call(get, pb.GetResponse, timeout, repeatable=True)).found:
                    return pb.FetchResponse(found=True, value=hit.value)
            request = pb.FetchRequest(
                cache=self.cache, key=self.key, tags=self.tags, wait=duration(self.wait or None)
            )
            return await cluster.call(request, pb.FetchResponse, timeout + self.wait, repeatable=True)
        except (InvalidArgumentError, ClosedError):
            raise
        except FreshlineError as error:
            if out_of_reach(error):
                self.breaker.report(error, monotonic())
            cluster.absorb("a fetch went to its loader", error)
            return pb.FetchResponse()

    async def _probe(self) -> None:
        request, cause = key_value_pb2.HasRequest(cache=self.cache, key=self.key), None
        try:
            await self.cluster.call(
                request, key_value_pb2.HasResponse, self.cluster.fetch_timeout, repeatable=True
            )
        except FreshlineError as error:
            cause = error if out_of_reach(error) else None
        self.breaker.report(cause, monotonic())

    def _fill_request(self, token: bytes, loaded: bytes | Loaded | None) -> pb.FillRequest:
        where: dict[str, Any] = {"cache": self.cache, "key": self.key, "fill_token": token}
        if loaded is None:
            return pb.FillRequest(**where, absent=True, ttl=lifetime(self.absent_ttl))
        row = loaded if isinstance(loaded, Loaded) else Loaded(loaded)
        ttl = lifetime(self.ttl if row.ttl is None else row.ttl)
        return pb.FillRequest(**where, value=checked(row.value), version=row.version, ttl=ttl)

    async def _fill(self, fill: pb.FillRequest) -> bytes | None:
        """Returns the value of a cached entry that beats the loaded version."""
        if fill.absent and self.absent_ttl is None:
            await self._abandon(fill.fill_token, absent=True)
            return None
        try:
            reply = await self.cluster.call(
                fill, pb.FillResponse, self.cluster.fetch_timeout, repeatable=True
            )
        except FreshlineError as error:
            self.cluster.absorb("a loaded value could not be cached", error)
            if not out_of_reach(error):
                await self._abandon(fill.fill_token, uncacheable=True)
            return None
        return reply.value if reply.found and fill.HasField("version") else None

    async def _abandon(self, token: bytes, *, absent: bool = False, uncacheable: bool = False) -> None:
        request = pb.AbandonRequest(
            cache=self.cache, key=self.key, fill_token=token, absent=absent, uncacheable=uncacheable
        )
        try:
            await self.cluster.call(request, pb.AbandonResponse, self.cluster.fetch_timeout, repeatable=True)
        except FreshlineError as error:
            self.cluster.absorb("a load could not be given up, and will time out", error)
