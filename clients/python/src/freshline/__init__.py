"""Client for Freshline, a distributed multi-level cache."""

from ._blocking import Cache, Client, Transaction, Watch, Write
from ._cache import AsyncCache
from ._cached import JSON, AsyncCached, Cached, Codec, cached
from ._client import AsyncClient
from ._errors import (
    AbortedError,
    AuthError,
    ClosedError,
    DeadlineExceededError,
    FailedPreconditionError,
    FreshlineError,
    InvalidArgumentError,
    LockLostError,
    NotFoundError,
    NotStoredError,
    OutcomeUnknownError,
    ResourceExhaustedError,
    UnavailableError,
    WriteLapsedError,
)
from ._lease import Lease
from ._streams import AsyncWatch
from ._transaction import AsyncTransaction
from ._values import TLS, Duration, Entry, Event, EventKind, Loaded, Stats, Target
from ._write import AsyncWrite

__all__ = [
    "JSON",
    "TLS",
    "AbortedError",
    "AsyncCache",
    "AsyncCached",
    "AsyncClient",
    "AsyncTransaction",
    "AsyncWatch",
    "AsyncWrite",
    "AuthError",
    "Cache",
    "Cached",
    "Client",
    "ClosedError",
    "Codec",
    "DeadlineExceededError",
    "Duration",
    "Entry",
    "Event",
    "EventKind",
    "FailedPreconditionError",
    "FreshlineError",
    "InvalidArgumentError",
    "Lease",
    "Loaded",
    "LockLostError",
    "NotFoundError",
    "NotStoredError",
    "OutcomeUnknownError",
    "ResourceExhaustedError",
    "Stats",
    "Target",
    "Transaction",
    "UnavailableError",
    "Watch",
    "Write",
    "WriteLapsedError",
    "cached",
]
