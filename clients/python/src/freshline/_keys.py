"""Keys for the calls of a cached function: the same in every process, and different for different calls."""

import datetime
import decimal
import enum
import hashlib
import json
import uuid
from typing import Any

# Changing the encoding makes old and new processes miss each other's invalidations.
_FORMAT = "v1"


def call_key(name: str, arguments: object) -> str:
    digest = hashlib.sha256(_text(_describe(arguments)).encode()).hexdigest()
    return f"{name}:{_FORMAT}:{digest}"


def _text(description: object) -> str:
    return json.dumps(description, separators=(",", ":"))


def _describe(value: Any) -> object:
    """Types must match exactly, as a subclass may carry state that its base does not show."""
    kind = type(value)
    if value is None or kind in (bool, int, str):
        return value
    if kind in (float, bytes):
        return [kind.__name__, value.hex()]
    if kind in (list, tuple):
        return [kind.__name__, [_describe(item) for item in value]]
    if kind in (set, frozenset):
        return [kind.__name__, sorted((_describe(item) for item in value), key=_text)]
    if kind is dict:
        return ["dict", sorted(([_describe(k), _describe(v)] for k, v in value.items()), key=_text)]
    if kind in (datetime.datetime, datetime.time):
        return [kind.__name__, value.isoformat(), getattr(value.tzinfo, "key", None), value.fold]
    if kind in (datetime.date, datetime.timedelta, decimal.Decimal, uuid.UUID):
        return [kind.__name__, str(value)]
    if isinstance(value, enum.Enum):
        return ["enum", kind.__module__, kind.__qualname__, _describe(value.value)]
    raise TypeError(
        f"{kind.__qualname__} has no stable encoding for a cache key; give @cached a key function"
    )
