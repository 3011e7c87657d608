"""Scans and watches."""

import collections
from collections.abc import AsyncGenerator
from typing import Any

from ._cluster import Cluster
from ._errors import (
    DeadlineExceededError,
    FreshlineError,
    ResourceExhaustedError,
    UnavailableError,
    out_of_reach,
)
from ._link import Link
from ._values import Duration, Entry, Event, EventKind, entry, seconds
from .v1 import key_value_pb2, watch_pb2

Query = key_value_pb2.ScanRequest | key_value_pb2.GetAllRequest


async def _open(
    cluster: Cluster, request: Query | watch_pb2.WatchRequest, timeout: float | None, *, prompt: bool
) -> tuple[Link, Any, bytes | None]:
    """Opens a stream and reads its first message, which if `prompt` is due within the client's timeout."""

    async def send(link: Link, left: float) -> tuple[Link, Any, bytes | None]:
        stream, answered, late = link.open(request, timeout), cluster.runtime.flag(), False

        async def limit() -> None:
            nonlocal late
            if late := not await answered.wait(left):
                stream.cancel()

        if prompt:
            cluster.runtime.spawn(limit())
        try:
            return link, stream, await link.read(stream)
        except BaseException:
            stream.cancel()
            if late:
                link.proven = False
                raise DeadlineExceededError("the stream was not established in time") from None
            raise
        finally:
            answered.set()

    return await cluster.attempt(send, timeout, repeatable=True)


async def entries(cluster: Cluster, request: Query, timeout: Duration | None) -> AsyncGenerator[Entry, None]:
    """A stream that breaks after its first page is not resumed, as keys would come twice."""
    reply = key_value_pb2.ScanResponse  # GetAllResponse has the same fields
    link, stream, page = await _open(
        cluster, request, None if timeout is None else seconds(timeout), prompt=False
    )
    try:
        while page is not None:
            for found in reply.FromString(page).entries:
                yield entry(found.key, found)
            page = await link.read(stream)
    finally:
        stream.cancel()


class AsyncWatch:
    """A cache's changes. It is in place once its `with` block has been entered."""

    def __init__(self, cluster: Cluster, request: watch_pb2.WatchRequest) -> None:
        self._cluster, self._request = cluster, request
        self._open: tuple[Link, Any] | None = None
        self._events: collections.deque[Event] = collections.deque()
        self._entered = False
        self._closed = False

    async def __aenter__(self) -> "AsyncWatch":
        await self._establish()
        self._entered = True
        return self

    async def __aexit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        """Ends the iteration, also one that is waiting in another thread or task."""
        self._closed = True
        if current := self._open:
            current[1].cancel()

    def __aiter__(self) -> "AsyncWatch":
        return self

    async def __anext__(self) -> Event:
        if not self._entered:
            raise TypeError("enter a watch with a `with` statement before iterating over it")
        while not self._closed:
            if self._events:
                return self._events.popleft()
            try:
                await self._advance()
            except BaseException as error:
                if self._closed:
                    break
                await self._recover(error)
        raise StopAsyncIteration

    async def _establish(self) -> None:
        link, stream, _ = await _open(self._cluster, self._request, None, prompt=True)
        self._open = link, stream
        if self._closed:
            stream.cancel()

    async def _advance(self) -> None:
        if self._open is None:
            await self._establish()
            self._events.append(Event(EventKind.MISSED, reason="the watch is in place again"))
            return
        link, stream = self._open
        if (message := await link.read(stream)) is None:
            raise UnavailableError("the node ended the stream")
        known = {kind.value: kind for kind in EventKind}
        for e in watch_pb2.WatchResponse.FromString(message).events:
            kind = known.get(e.kind, EventKind.MISSED)
            self._events.append(Event(kind, e.key, e.revision, e.value, tuple(e.tags), e.reason))

    async def _recover(self, error: BaseException) -> None:
        if current := self._open:  # cancelling a read, as a timeout does, ends the stream too
            current[1].cancel()
            self._open = None
            self._events.append(Event(EventKind.MISSED, reason=f"the watch was interrupted: {error!r}"))
        if not isinstance(error, FreshlineError):
            raise error
        if not (out_of_reach(error) or isinstance(error, ResourceExhaustedError)):
            self._closed = True
            raise error
        await self._cluster.runtime.sleep(0.1)
