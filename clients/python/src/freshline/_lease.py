"""The self-renewing lease of a write or a lock."""

import threading
from collections.abc import Awaitable, Callable
from time import monotonic

from ._cluster import log
from ._errors import ClosedError, FailedPreconditionError, FreshlineError
from ._runtime import Runtime

# As parts of a lease: how often it is renewed, how long one try may take, and
# how much of it is relied on. The rest is the holder's time to stop.
_RENEW_EVERY = 0.2
_TRY_FOR = 0.3
_TRUSTED = 0.8


class Lease:
    """Says whether a write or a lock can still be relied on. Once lost, it stays lost."""

    def __init__(self, runtime: Runtime, error: type[FreshlineError], reason: str) -> None:
        self._runtime = runtime
        self._error, self._reason = error, reason
        self._ended = runtime.flag()
        self._interrupter = runtime.interrupter()
        self._until = float("inf")
        self._cause = "no renewal was answered in time"
        # Held while callbacks run, so that none runs once the block has been left.
        self._lock = threading.RLock()
        self._callbacks: list[Callable[[], object]] = []
        self._over = False
        self._announced = False

    @property
    def lost(self) -> bool:
        """The lease has ended, or is about to. This reads the clock, so it holds after a pause too."""
        return monotonic() >= self._until

    def check(self) -> None:
        """Raises WriteLapsedError or LockLostError if the lease is lost. Call it just before a commit."""
        if self.lost:
            raise self._error(f"the lease is lost, so do not commit: {self._cause}", self._reason)

    def on_lost(self, callback: Callable[[], object]) -> None:
        """Has `callback` called when the lease is lost: from another thread, or with asyncio on the loop."""
        with self._lock:
            if self._announced:
                callback()
            else:
                self._callbacks.append(callback)

    def _left(self) -> float:
        return max(self._until - monotonic(), 0)

    def _keep(self, sent: float, length: float, renew: Callable[[float], Awaitable[float]]) -> None:
        self._until = sent + length * _TRUSTED
        self._runtime.spawn(self._renew(length, renew))

    async def _renew(self, length: float, renew: Callable[[float], Awaitable[float]]) -> None:
        pause = length * _RENEW_EVERY
        while not await self._ended.wait(min(pause, self._left() / 2)) and not self.lost:
            sent = monotonic()
            try:
                length = await renew(min(length * _TRY_FOR, self._left()))
            except FreshlineError as error:
                self._cause, pause = str(error), 0.02
                if isinstance(error, FailedPreconditionError | ClosedError):
                    self._until = 0
            else:
                if not self.lost:
                    self._until, pause = sent + length * _TRUSTED, length * _RENEW_EVERY
        self._announce()

    def _announce(self) -> None:
        with self._lock:
            if self._over:
                return
            self._announced = True
            for callback in self._callbacks:
                try:
                    callback()
                except Exception:
                    log.exception("an on_lost callback failed")
            if self._interrupter:
                self._interrupter.fire()

    def _end(self, error: BaseException | None) -> None:
        """Stops renewing. If losing the lease is what cancelled the task, raises that loss."""
        with self._lock:
            self._over = True
        self._ended.set()
        if self._interrupter and self._interrupter.withdraw(error):
            self.check()
