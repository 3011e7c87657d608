"""Plain values that cross the API, and their conversion to and from messages."""

import enum
from collections.abc import Iterable
from dataclasses import dataclass, field
from datetime import timedelta
from typing import Any, TypeAlias

from google.protobuf import duration_pb2

from ._errors import bad_input
from .v1 import cache_pb2, key_value_pb2

Duration: TypeAlias = float | timedelta
"""Seconds, or a timedelta."""

_LONGEST = 2**63 // 10**9  # seconds that fit a node's 64-bit nanoseconds


@dataclass(frozen=True)
class TLS:
    """PEM data. Without `ca` gRPC's default roots are trusted; `cert` and `key` are for mutual TLS."""

    ca: bytes | None = None
    cert: bytes | None = None
    key: bytes | None = field(default=None, repr=False)
    server_name: str | None = None

    def __post_init__(self) -> None:
        if (self.cert is None) != (self.key is None):
            raise bad_input("mutual TLS needs both cert and key")
        for pem in (self.ca, self.cert, self.key):
            if pem is not None and not (isinstance(pem, bytes) and b"-----BEGIN" in pem):
                raise bad_input("TLS takes the bytes of PEM files, not their paths")


@dataclass(frozen=True)
class Entry:
    """A key's value. `ttl` is the seconds that it has left, or None if it does not expire."""

    key: str
    value: bytes
    ttl: float | None
    version: int | None
    revision: int
    level: int


@dataclass(frozen=True)
class Loaded:
    """What a loader returns to give the row's version, or a TTL of its own."""

    value: bytes
    version: int | None = None
    ttl: Duration | None = None


@dataclass(frozen=True)
class Target:
    """Something that a write changes. Caches make these: `updating`, `removing`, `tagged`, `everything`."""

    cache: str
    key: str = ""
    tag: str = ""
    all: bool = False
    update: bool = False


class EventKind(enum.Enum):
    """What happened. After MISSED, whatever was concluded from earlier events is in doubt."""

    PUT = 1
    DELETE = 2
    EXPIRE = 3
    CLEAR = 4
    MISSED = 5


@dataclass(frozen=True)
class Event:
    """One change. `tags` are those of a CLEAR, and `reason` explains a MISSED."""

    kind: EventKind
    key: str = ""
    revision: int = 0
    value: bytes = b""
    tags: tuple[str, ...] = ()
    reason: str = ""


@dataclass(frozen=True)
class Stats:
    """One client's counts: fetches that hit, loaders run, and failures that it hid from callers."""

    hits: int = 0
    loads: int = 0
    faults: int = 0


def seconds(time: Duration) -> float:
    result = time.total_seconds() if isinstance(time, timedelta) else time
    if not 0 <= result <= _LONGEST:
        raise bad_input(f"a duration must be finite and not negative, and {time!r} is not")
    return result


def duration(time: Duration | None) -> duration_pb2.Duration | None:
    if time is None:
        return None
    whole, nanos = divmod(round(seconds(time) * 1e9), 10**9)
    return duration_pb2.Duration(seconds=whole, nanos=nanos)


def lifetime(ttl: Duration | None) -> duration_pb2.Duration | None:
    if ttl is not None and seconds(ttl) == 0:
        raise bad_input("a ttl must be positive; leave it out for the default")
    return duration(ttl)


def seconds_in(message: duration_pb2.Duration) -> float:
    return message.seconds + message.nanos / 1e9


def strings(items: Iterable[str]) -> list[str]:
    if isinstance(items, str):
        raise TypeError("expected a collection of strings, not one string")
    return list(items)


def checked(value: bytes) -> bytes:
    """Refuses what is not bytes, above all None, which protobuf would store as an empty value."""
    if not isinstance(value, bytes):
        raise TypeError(f"a value must be bytes, not {type(value).__name__}")
    return value


def selection(keys: Iterable[str] | None, prefix: str | None, everything: bool) -> dict[str, Any]:
    if (keys is not None) + (prefix is not None) + everything != 1:
        raise bad_input("give exactly one of keys, prefix and all")
    return {"keys": None if keys is None else strings(keys), "prefix": prefix, "all": everything}


def entry(key: str, found: cache_pb2.GetResponse | key_value_pb2.Entry) -> Entry:
    ttl = seconds_in(found.ttl) if found.HasField("ttl") else None
    version = found.version if found.HasField("version") else None
    return Entry(key, found.value, ttl, version, found.revision, found.level)
