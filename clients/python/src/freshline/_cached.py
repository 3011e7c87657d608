"""The @cached decorator."""

import functools
import inspect
import json
from collections.abc import Callable, Coroutine, Iterable
from typing import Any, ParamSpec, Protocol, TypeVar, overload

from ._blocking import Cache
from ._cache import AsyncCache
from ._keys import call_key
from ._runtime import finish
from ._values import Duration, lifetime, strings

P = ParamSpec("P")
R = TypeVar("R")
R_co = TypeVar("R_co", covariant=True)


class Codec(Protocol):
    """Turns a function's results into bytes and back."""

    def encode(self, value: Any, /) -> bytes: ...

    def decode(self, data: bytes, /) -> Any: ...


class _Json:
    def encode(self, value: Any, /) -> bytes:
        data = json.dumps(value, separators=(",", ":"), allow_nan=False).encode()
        if json.loads(data) != value:
            raise TypeError(
                "JSON would change the result (a tuple? a key that is not a string?); give a codec"
            )
        return data

    def decode(self, data: bytes, /) -> Any:
        return json.loads(data)


JSON: Codec = _Json()


class Cached(Protocol[P, R_co]):
    """A cached function. `key` and `invalidate` take the arguments of a call."""

    def __call__(self, *args: P.args, **kwargs: P.kwargs) -> R_co: ...

    def key(self, *args: P.args, **kwargs: P.kwargs) -> str: ...

    def invalidate(self, *args: P.args, **kwargs: P.kwargs) -> None: ...


class AsyncCached(Protocol[P, R_co]):
    """A cached async function. `key` and `invalidate` take the arguments of a call."""

    async def __call__(self, *args: P.args, **kwargs: P.kwargs) -> R_co: ...

    def key(self, *args: P.args, **kwargs: P.kwargs) -> str: ...

    async def invalidate(self, *args: P.args, **kwargs: P.kwargs) -> None: ...


class _Decorator(Protocol):
    def __call__(self, function: Callable[P, R], /) -> Cached[P, R]: ...


class _AsyncDecorator(Protocol):
    def __call__(self, function: Callable[P, Coroutine[Any, Any, R]], /) -> AsyncCached[P, R]: ...


@overload
def cached(
    cache: Cache,
    *,
    ttl: Duration | None = None,
    tags: Iterable[str] = (),
    name: str | None = None,
    key: Callable[..., object] | None = None,
    codec: Codec = JSON,
) -> _Decorator: ...
@overload
def cached(
    cache: AsyncCache,
    *,
    ttl: Duration | None = None,
    tags: Iterable[str] = (),
    name: str | None = None,
    key: Callable[..., object] | None = None,
    codec: Codec = JSON,
) -> _AsyncDecorator: ...
def cached(
    cache: Cache | AsyncCache,
    *,
    ttl: Duration | None = None,
    tags: Iterable[str] = (),
    name: str | None = None,
    key: Callable[..., object] | None = None,
    codec: Codec = JSON,
) -> Any:
    """Caches a function's results with `fetch`: a plain one's in a Cache, an async one's in an AsyncCache.

    A call's key is made of `name`, by default the function's module and qualified name, and its
    arguments, or whatever `key` returns for them.
    """
    if not isinstance(cache, Cache | AsyncCache):
        raise TypeError("cached needs a cache: write @cached(client.cache(...))")
    core, tags = cache._core if isinstance(cache, Cache) else cache, strings(tags)
    lifetime(ttl)

    def decorate(function: Callable[..., Any]) -> Any:
        if inspect.iscoroutinefunction(function) != isinstance(cache, AsyncCache):
            raise TypeError("an async function needs an AsyncClient's cache, and a plain one a Client's")
        prefix, signature = name or _name_of(function), inspect.signature(function)

        def key_of(*args: Any, **kwargs: Any) -> str:
            if key:
                return call_key(prefix, key(*args, **kwargs))
            bound = signature.bind(*args, **kwargs)
            bound.apply_defaults()
            return call_key(prefix, dict(bound.arguments))

        async def call(*args: Any, **kwargs: Any) -> Any:
            async def load(_: str) -> bytes:
                result = function(*args, **kwargs)
                return codec.encode(await result if cache is core else result)

            loader = load if cache is core else lambda k: finish(load(k))
            data = await core.fetch(key_of(*args, **kwargs), loader, ttl=ttl, tags=tags)
            if data is None:
                raise LookupError(f"something other than {prefix} has cached its key as absent")
            return codec.decode(data)

        async def invalidate(*args: Any, **kwargs: Any) -> None:
            await core.invalidate(key_of(*args, **kwargs))

        wrapper: Any = functools.wraps(function)(call if cache is core else _blocking(call))
        wrapper.key = key_of
        wrapper.invalidate = invalidate if cache is core else _blocking(invalidate)
        return wrapper

    return decorate


def _blocking(function: Callable[..., Coroutine[Any, Any, R]]) -> Callable[..., R]:
    return lambda *args, **kwargs: finish(function(*args, **kwargs))


def _name_of(function: Callable[..., Any]) -> str:
    name = getattr(function, "__qualname__", "<unnamed>")
    if "<" in name or function.__module__ == "__main__" or inspect.ismethod(function):
        raise TypeError(f"other functions can have the same name as {name}; give @cached a name")
    return f"{function.__module__}.{name}"
