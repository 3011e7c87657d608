"""Calls through any node: deadlines, failover, and what may be repeated."""

import collections
import logging
import threading
from collections.abc import Awaitable, Callable, Sequence
from time import monotonic
from typing import TypeVar

from google.protobuf.message import Message

from ._errors import (
    DeadlineExceededError,
    FreshlineError,
    InvalidArgumentError,
    OutcomeUnknownError,
    UnavailableError,
    bad_input,
    out_of_reach,
)
from ._link import Link, closed_error
from ._runtime import Flag, Job, Runtime
from ._values import TLS, Duration, Stats, seconds, strings

T = TypeVar("T")
M = TypeVar("M", bound=Message)

log = logging.getLogger("freshline")

_MAX_REQUEST = 40 << 20
_MAX_JOBS = 64
_PROBE_TIMEOUT = 1.0
_CLOSE_GRACE = 1.0
_WARN_EVERY = 10.0

# gRPC says these only when it had no connection to put a call on. Should its
# wording change, such calls count as possibly sent, which is the safe mistake.
_UNSENT = ("failed to connect to all addresses", "DNS resolution failed", "errors resolving")
_PASSING = ("", "NOT_OWNER", "OWNER_UNREACHABLE", "OUTCOME_UNKNOWN")


def unsent(error: FreshlineError) -> bool:
    return isinstance(error, UnavailableError) and not error.reason and str(error).startswith(_UNSENT)


class Cluster:
    def __init__(
        self,
        runtime: Runtime,
        addresses: str | Sequence[str],
        tls: TLS | None,
        token: str | None,
        timeout: Duration,
        fetch_timeout: Duration,
    ) -> None:
        listed = addresses.split(",") if isinstance(addresses, str) else strings(addresses)
        self._addresses = [address.strip() for address in listed]
        if not self._addresses or not all(self._addresses):
            raise bad_input("give one or more addresses, such as 127.0.0.1:7420")
        if token is not None and not (token and token.isascii() and token.isprintable()):
            raise bad_input("the token must be printable ASCII, with no line break at its end")
        self.timeout, self.fetch_timeout = seconds(timeout), seconds(fetch_timeout)
        if not self.timeout or not self.fetch_timeout:
            raise bad_input("timeout and fetch_timeout must be positive")
        self.runtime = runtime
        self._tls, self._token = tls, token
        self._lock = threading.Lock()  # guards the fields below, and is never held across an await
        self._links: dict[int, Link] = {}
        self._turn = 0
        self._closed = False
        self._jobs: set[Flag] = set()
        self._counts: collections.Counter[str] = collections.Counter()
        self._warn_at = 0.0

    def deadline(self, timeout: Duration | None) -> float:
        return monotonic() + (self.timeout if timeout is None else seconds(timeout))

    async def call(
        self, request: Message, reply: type[M], timeout: Duration | None = None, *, repeatable: bool
    ) -> M:
        if (size := request.ByteSize()) > _MAX_REQUEST:
            raise InvalidArgumentError(f"the request has {size} bytes; the limit is 40 MiB", "LIMIT_EXCEEDED")
        data = await self.attempt(lambda link, left: link.call(request, left), timeout, repeatable=repeatable)
        return reply.FromString(data)

    async def attempt(
        self, send: Callable[[Link, float], Awaitable[T]], timeout: Duration | None, *, repeatable: bool
    ) -> T:
        """Runs `send` on one node after another, for as long as that is safe and there is time."""
        deadline, pause, tries = self.deadline(timeout), 0.005, 0
        while True:
            turn, link = self._link()
            error = None
            if not link.proven and len(self._addresses) > 1:
                # A silent node must not swallow a call that could not then go to another.
                error = await link.probe(min(_PROBE_TIMEOUT, max(deadline - monotonic(), 0) / 2))
            if error is None:
                if (left := deadline - monotonic()) <= 0:
                    raise DeadlineExceededError("time ran out before the call was sent", "DEADLINE_EXCEEDED")
                try:
                    return await send(link, left)
                except FreshlineError as failure:
                    error = failure
                if out_of_reach(error):
                    self._pass_over(turn)
                _raise_if_final(error, repeatable)
            self._pass_over(turn)
            tries += 1
            if monotonic() + pause >= deadline:
                if error.reason:
                    raise error
                raise UnavailableError(f"no node of {', '.join(self._addresses)} is in reach: {error}")
            if tries % len(self._addresses) == 0:
                await self.runtime.sleep(pause)
                pause = min(2 * pause, 0.2)

    def _link(self) -> tuple[int, Link]:
        with self._lock:
            if self._closed:
                raise closed_error()
            index = self._turn % len(self._addresses)
            if index not in self._links:  # made late, since an asyncio channel belongs to the running loop
                self._links[index] = Link(self.runtime, self._addresses[index], self._tls, self._token)
            return self._turn, self._links[index]

    def _pass_over(self, turn: int) -> None:
        with self._lock:
            if self._turn == turn:  # calls that fail together move on by one node, not one each
                self._turn += 1

    def detach(self, job: Job) -> None:
        """Runs a job that nobody waits for. It may be dropped or fail: a lease must cover for it."""
        done = self.runtime.flag()
        with self._lock:
            if self._closed or len(self._jobs) >= _MAX_JOBS:
                job.close()
                return
            self._jobs.add(done)

        async def run() -> None:
            try:
                await job
            except FreshlineError as error:
                log.debug("a background call failed: %s", error)
            finally:
                with self._lock:
                    self._jobs.discard(done)
                done.set()

        self.runtime.spawn(run())

    def count(self, name: str) -> None:
        with self._lock:
            self._counts[name] += 1

    def absorb(self, what: str, error: Exception) -> None:
        """Records a failure that the caller is not told of."""
        with self._lock:
            self._counts["faults"] += 1
            if warn := monotonic() >= self._warn_at:
                self._warn_at = monotonic() + _WARN_EVERY
        log.log(logging.WARNING if warn else logging.DEBUG, "%s: %r", what, error)

    def stats(self) -> Stats:
        with self._lock:
            return Stats(**self._counts)

    async def close(self) -> None:
        deadline = monotonic() + _CLOSE_GRACE
        with self._lock:
            jobs = list(self._jobs)
        try:
            for done in jobs:
                await done.wait(max(deadline - monotonic(), 0))
        finally:
            with self._lock:
                self._closed = True
                links, self._links = self._links, {}
            for link in links.values():
                await link.close()


def _raise_if_final(error: FreshlineError, repeatable: bool) -> None:
    if not isinstance(error, UnavailableError) or error.reason not in _PASSING:
        raise error
    if repeatable or unsent(error):
        return
    if error.reason:
        raise error
    raise OutcomeUnknownError(f"the node did not answer, and may have acted: {error}", "OUTCOME_UNKNOWN")
