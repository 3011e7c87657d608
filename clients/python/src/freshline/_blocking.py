"""The blocking API: the asyncio classes, run on the Threads runtime."""

from __future__ import annotations

import contextlib
import functools
from collections.abc import Callable, Coroutine, Generator, Iterable, Iterator, Sequence
from typing import Any, Concatenate, Generic, ParamSpec, TypeVar

from ._cache import AsyncCache, Targets
from ._client import AsyncClient
from ._runtime import Threads, finish
from ._streams import AsyncWatch
from ._transaction import AsyncTransaction
from ._values import TLS, Duration, Entry, Event, Target
from ._write import AsyncWrite

P = ParamSpec("P")
T = TypeVar("T")
Core = TypeVar("Core")


class _Facade(Generic[Core]):
    def __init__(self, core: Core) -> None:
        self._core = core


def _direct(method: Callable[Concatenate[Core, P], T]) -> Callable[Concatenate[_Facade[Core], P], T]:
    @functools.wraps(method)
    def call(self: _Facade[Core], /, *args: P.args, **kwargs: P.kwargs) -> T:
        return method(self._core, *args, **kwargs)

    return call


def _blocking(
    method: Callable[Concatenate[Core, P], Coroutine[Any, Any, T]],
) -> Callable[Concatenate[_Facade[Core], P], T]:
    @functools.wraps(method)
    def call(self: _Facade[Core], /, *args: P.args, **kwargs: P.kwargs) -> T:
        return finish(method(self._core, *args, **kwargs))

    return call


class _Entered(Generic[T]):
    def __init__(
        self, block: contextlib.AbstractAsyncContextManager[Core], wrap: Callable[[Core], T]
    ) -> None:
        self._block: contextlib.AbstractAsyncContextManager[Any] = block
        self._wrap: Callable[[Any], T] = wrap

    def __enter__(self) -> T:
        return self._wrap(finish(self._block.__aenter__()))

    def __exit__(self, *failure: Any) -> None:
        finish(self._block.__aexit__(*failure))


class Write(_Facade[AsyncWrite]):
    """An open write. Its targets are out of every level and near cache, and stay out."""

    def __init__(self, core: AsyncWrite) -> None:
        super().__init__(core)
        self.lease = core.lease

    add = _blocking(AsyncWrite.add)
    set = _direct(AsyncWrite.set)
    rolled_back = _direct(AsyncWrite.rolled_back)


class Transaction(_Facade[AsyncTransaction]):
    """Reads and writes of locked keys. `fence` is above that of every earlier lock on any of them."""

    def __init__(self, core: AsyncTransaction) -> None:
        super().__init__(core)
        self.lease, self.fence = core.lease, core.fence

    get = _blocking(AsyncTransaction.get)
    put = _direct(AsyncTransaction.put)
    delete = _direct(AsyncTransaction.delete)


class Watch(_Facade[AsyncWatch]):
    """A cache's changes. It is in place once its `with` block has been entered."""

    close = _direct(AsyncWatch.close)

    def __enter__(self) -> Watch:
        finish(self._core.__aenter__())
        return self

    def __exit__(self, *_: object) -> None:
        self._core.close()

    def __iter__(self) -> Iterator[Event]:
        return self

    def __next__(self) -> Event:
        try:
            return finish(self._core.__anext__())
        except StopAsyncIteration:
            raise StopIteration from None


class Cache(_Facade[AsyncCache], Targets):
    """One cache, from `Client.cache`. A miss is None, and `level` 0 is the whole hierarchy."""

    def __init__(self, core: AsyncCache) -> None:
        super().__init__(core)
        self.name = core.name

    get = _blocking(AsyncCache.get)
    get_entry = _blocking(AsyncCache.get_entry)
    put = _blocking(AsyncCache.put)
    put_all = _blocking(AsyncCache.put_all)
    take = _blocking(AsyncCache.take)
    has = _blocking(AsyncCache.has)
    ttl = _blocking(AsyncCache.ttl)
    touch = _blocking(AsyncCache.touch)
    expire = _blocking(AsyncCache.expire)
    increment = _blocking(AsyncCache.increment)
    invalidate = _blocking(AsyncCache.invalidate)
    estimate_size = _blocking(AsyncCache.estimate_size)
    get_all = _blocking(AsyncCache.get_all)
    count_all = _blocking(AsyncCache.count_all)
    delete_all = _blocking(AsyncCache.delete_all)
    fetch = _blocking(AsyncCache.fetch)
    update = _blocking(AsyncCache.update)
    remove = _blocking(AsyncCache.remove)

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
    ) -> Generator[Entry, None, None]:
        """Streams the selected entries. It is not a snapshot, and has no deadline unless given one."""
        entries = self._core.scan(
            keys,
            prefix=prefix,
            all=all,
            level=level,
            keys_only=keys_only,
            page_size=page_size,
            timeout=timeout,
        )
        try:
            with contextlib.suppress(StopAsyncIteration):
                while True:
                    yield finish(entries.__anext__())
        finally:
            finish(entries.aclose())

    def watch(self, prefix: str = "", *, with_values: bool = False) -> Watch:
        """Reports changes to keys with a prefix, and every clear. It moves on if its node is lost."""
        return Watch(self._core.watch(prefix, with_values=with_values))

    def transaction(
        self,
        keys: Iterable[str] | None = None,
        *,
        all: bool = False,
        wait: Duration = 30,
        ttl: Duration | None = None,
    ) -> contextlib.AbstractContextManager[Transaction, None]:
        """Locks keys, or the whole cache, for a `with` block. See `AsyncCache.transaction`."""
        return _Entered(self._core.transaction(keys, all=all, wait=wait, ttl=ttl), Transaction)


class _ThreadedClient(AsyncClient):
    _runtime = Threads


class Client(_Facade[AsyncClient]):
    """A blocking connection to a cluster, which threads may share. See `AsyncClient` for the options."""

    def __init__(
        self,
        addresses: str | Sequence[str] = "127.0.0.1:7420",
        *,
        tls: TLS | None = None,
        token: str | None = None,
        timeout: Duration = 5,
        fetch_timeout: Duration = 1,
    ) -> None:
        super().__init__(
            _ThreadedClient(addresses, tls=tls, token=token, timeout=timeout, fetch_timeout=fetch_timeout)
        )

    close = _blocking(AsyncClient.close)
    stats = _direct(AsyncClient.stats)
    apply_cache = _blocking(AsyncClient.apply_cache)
    delete_cache = _blocking(AsyncClient.delete_cache)

    def __enter__(self) -> Client:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def cache(self, name: str = "default") -> Cache:
        """Returns a cache by name, without asking whether it exists."""
        return Cache(self._core.cache(name))

    def write(
        self, *targets: Target, timeout: Duration | None = None
    ) -> contextlib.AbstractContextManager[Write, None]:
        """Guards targets for a `with` block that commits a database transaction. See `AsyncClient.write`."""
        return _Entered(self._core.write(*targets, timeout=timeout), Write)
