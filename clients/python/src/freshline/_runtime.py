"""All that differs between blocking and asyncio use.

The SDK's logic is written once, as coroutines over a Runtime. On Threads no
coroutine ever suspends, so `finish` runs one to its end without an event loop.
"""

import asyncio
import contextlib
import sys
import threading
import time
from collections.abc import AsyncIterator, Callable, Coroutine
from typing import Any, Protocol, TypeVar, cast

import grpc

T = TypeVar("T")
Job = Coroutine[Any, Any, None]


def finish(coroutine: Coroutine[Any, Any, T]) -> T:
    try:
        coroutine.send(None)
    except StopIteration as stop:
        return cast(T, stop.value)
    coroutine.close()
    raise TypeError("a blocking client cannot await; use AsyncClient")


class Flag(Protocol):
    def set(self) -> None: ...

    async def wait(self, timeout: float) -> bool: ...


class Runtime(Protocol):
    @property
    def grpc(self) -> Any:
        """The module that makes channels."""

    async def result(self, outcome: Any) -> Any:
        """What a channel's method or a user's callback comes to, given what it returned."""

    async def read(self, stream: Any) -> Any:
        """A stream's next message, or None at its end."""

    async def sleep(self, seconds: float) -> None: ...

    def flag(self) -> Flag: ...

    def mutex(self) -> Callable[[], contextlib.AbstractAsyncContextManager[Any]]: ...

    def spawn(self, job: Job) -> None: ...

    def interrupter(self) -> "Interrupter | None": ...


class Interrupter:
    """Cancels the task that made it, and can tell that cancellation from anyone else's."""

    def __init__(self, task: asyncio.Task[Any]) -> None:
        self._task = task
        self._fired = False

    def fire(self) -> None:
        self._fired = self._task.cancel()

    def withdraw(self, error: BaseException | None) -> bool:
        """Takes the cancellation back, and says whether it alone caused `error`."""
        if not self._fired:
            return False
        self._fired = False
        if sys.version_info >= (3, 11) and self._task.uncancel() > 0:
            return False
        return isinstance(error, asyncio.CancelledError)


class _ThreadFlag:
    def __init__(self) -> None:
        self._event = threading.Event()

    def set(self) -> None:
        self._event.set()

    async def wait(self, timeout: float) -> bool:
        return self._event.wait(timeout)


class Threads:
    grpc: Any = grpc

    async def result(self, outcome: Any) -> Any:
        if isinstance(outcome, Coroutine):
            outcome.close()
            raise TypeError("a blocking client cannot run an async callback; use AsyncClient")
        return outcome

    async def read(self, stream: Any) -> Any:
        return next(stream, None)

    async def sleep(self, seconds: float) -> None:
        time.sleep(seconds)

    def flag(self) -> Flag:
        return _ThreadFlag()

    def mutex(self) -> Callable[[], contextlib.AbstractAsyncContextManager[Any]]:
        lock = threading.Lock()

        @contextlib.asynccontextmanager
        async def hold() -> AsyncIterator[None]:
            with lock:
                yield

        return hold

    def spawn(self, job: Job) -> None:
        threading.Thread(target=finish, args=(job,), name="freshline", daemon=True).start()

    def interrupter(self) -> None:
        return None


class _TaskFlag:
    def __init__(self) -> None:
        self._event = asyncio.Event()

    def set(self) -> None:
        self._event.set()

    async def wait(self, timeout: float) -> bool:
        with contextlib.suppress(asyncio.TimeoutError):
            await asyncio.wait_for(self._event.wait(), timeout)
        return self._event.is_set()


class Tasks:
    grpc: Any = grpc.aio

    def __init__(self) -> None:
        self._running: set[asyncio.Task[None]] = set()  # the loop's own references are weak

    async def result(self, outcome: Any) -> Any:
        return await outcome if hasattr(outcome, "__await__") else outcome

    async def read(self, stream: Any) -> Any:
        message = await stream.read()
        return None if message is self.grpc.EOF else message

    async def sleep(self, seconds: float) -> None:
        await asyncio.sleep(seconds)

    def flag(self) -> Flag:
        return _TaskFlag()

    def mutex(self) -> Callable[[], contextlib.AbstractAsyncContextManager[Any]]:
        lock = asyncio.Lock()
        return lambda: lock

    def spawn(self, job: Job) -> None:
        task = asyncio.create_task(job, name="freshline")
        self._running.add(task)
        task.add_done_callback(self._running.discard)

    def interrupter(self) -> Interrupter | None:
        task = asyncio.current_task()
        return Interrupter(task) if task else None
