from freshline.v1 import watch_pb2 as _watch_pb2
from google.protobuf import duration_pb2 as _duration_pb2
from google.protobuf.internal import containers as _containers
from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from typing import ClassVar as _ClassVar, Iterable as _Iterable, Mapping as _Mapping, Optional as _Optional, Union as _Union

DESCRIPTOR: _descriptor.FileDescriptor

class PutRequest(_message.Message):
    __slots__ = ("cache", "key", "value", "ttl", "keep_ttl", "tags", "level", "if_absent", "if_present", "if_revision")
    CACHE_FIELD_NUMBER: _ClassVar[int]
    KEY_FIELD_NUMBER: _ClassVar[int]
    VALUE_FIELD_NUMBER: _ClassVar[int]
    TTL_FIELD_NUMBER: _ClassVar[int]
    KEEP_TTL_FIELD_NUMBER: _ClassVar[int]
    TAGS_FIELD_NUMBER: _ClassVar[int]
    LEVEL_FIELD_NUMBER: _ClassVar[int]
    IF_ABSENT_FIELD_NUMBER: _ClassVar[int]
    IF_PRESENT_FIELD_NUMBER: _ClassVar[int]
    IF_REVISION_FIELD_NUMBER: _ClassVar[int]
    cache: str
    key: str
    value: bytes
    ttl: _duration_pb2.Duration
    keep_ttl: bool
    tags: _containers.RepeatedScalarFieldContainer[str]
    level: int
    if_absent: bool
    if_present: bool
    if_revision: int
    def __init__(self, cache: _Optional[str] = ..., key: _Optional[str] = ..., value: _Optional[bytes] = ..., ttl: _Optional[_Union[_duration_pb2.Duration, _Mapping]] = ..., keep_ttl: bool = ..., tags: _Optional[_Iterable[str]] = ..., level: _Optional[int] = ..., if_absent: bool = ..., if_present: bool = ..., if_revision: _Optional[int] = ...) -> None: ...

class PutResponse(_message.Message):
    __slots__ = ("stored", "revision")
    STORED_FIELD_NUMBER: _ClassVar[int]
    REVISION_FIELD_NUMBER: _ClassVar[int]
    stored: bool
    revision: int
    def __init__(self, stored: bool = ..., revision: _Optional[int] = ...) -> None: ...

class PutAllRequest(_message.Message):
    __slots__ = ("cache", "entries", "ttl", "level", "if_absent")
    CACHE_FIELD_NUMBER: _ClassVar[int]
    ENTRIES_FIELD_NUMBER: _ClassVar[int]
    TTL_FIELD_NUMBER: _ClassVar[int]
    LEVEL_FIELD_NUMBER: _ClassVar[int]
    IF_ABSENT_FIELD_NUMBER: _ClassVar[int]
    cache: str
    entries: _containers.RepeatedCompositeFieldContainer[PutEntry]
    ttl: _duration_pb2.Duration
    level: int
    if_absent: bool
    def __init__(self, cache: _Optional[str] = ..., entries: _Optional[_Iterable[_Union[PutEntry, _Mapping]]] = ..., ttl: _Optional[_Union[_duration_pb2.Duration, _Mapping]] = ..., level: _Optional[int] = ..., if_absent: bool = ...) -> None: ...

class PutEntry(_message.Message):
    __slots__ = ("key", "value", "ttl", "tags")
    KEY_FIELD_NUMBER: _ClassVar[int]
    VALUE_FIELD_NUMBER: _ClassVar[int]
    TTL_FIELD_NUMBER: _ClassVar[int]
    TAGS_FIELD_NUMBER: _ClassVar[int]
    key: str
    value: bytes
    ttl: _duration_pb2.Duration
    tags: _containers.RepeatedScalarFieldContainer[str]
    def __init__(self, key: _Optional[str] = ..., value: _Optional[bytes] = ..., ttl: _Optional[_Union[_duration_pb2.Duration, _Mapping]] = ..., tags: _Optional[_Iterable[str]] = ...) -> None: ...

class PutAllResponse(_message.Message):
    __slots__ = ("stored",)
    STORED_FIELD_NUMBER: _ClassVar[int]
    stored: bool
    def __init__(self, stored: bool = ...) -> None: ...

class TakeRequest(_message.Message):
    __slots__ = ("cache", "key", "level")
    CACHE_FIELD_NUMBER: _ClassVar[int]
    KEY_FIELD_NUMBER: _ClassVar[int]
    LEVEL_FIELD_NUMBER: _ClassVar[int]
    cache: str
    key: str
    level: int
    def __init__(self, cache: _Optional[str] = ..., key: _Optional[str] = ..., level: _Optional[int] = ...) -> None: ...

class TakeResponse(_message.Message):
    __slots__ = ("found", "value")
    FOUND_FIELD_NUMBER: _ClassVar[int]
    VALUE_FIELD_NUMBER: _ClassVar[int]
    found: bool
    value: bytes
    def __init__(self, found: bool = ..., value: _Optional[bytes] = ...) -> None: ...

class HasRequest(_message.Message):
    __slots__ = ("cache", "key", "level")
    CACHE_FIELD_NUMBER: _ClassVar[int]
    KEY_FIELD_NUMBER: _ClassVar[int]
    LEVEL_FIELD_NUMBER: _ClassVar[int]
    cache: str
    key: str
    level: int
    def __init__(self, cache: _Optional[str] = ..., key: _Optional[str] = ..., level: _Optional[int] = ...) -> None: ...

class HasResponse(_message.Message):
    __slots__ = ("found",)
    FOUND_FIELD_NUMBER: _ClassVar[int]
    found: bool
    def __init__(self, found: bool = ...) -> None: ...

class GetTtlRequest(_message.Message):
    __slots__ = ("cache", "key", "level")
    CACHE_FIELD_NUMBER: _ClassVar[int]
    KEY_FIELD_NUMBER: _ClassVar[int]
    LEVEL_FIELD_NUMBER: _ClassVar[int]
    cache: str
    key: str
    level: int
    def __init__(self, cache: _Optional[str] = ..., key: _Optional[str] = ..., level: _Optional[int] = ...) -> None: ...

class GetTtlResponse(_message.Message):
    __slots__ = ("found", "ttl")
    FOUND_FIELD_NUMBER: _ClassVar[int]
    TTL_FIELD_NUMBER: _ClassVar[int]
    found: bool
    ttl: _duration_pb2.Duration
    def __init__(self, found: bool = ..., ttl: _Optional[_Union[_duration_pb2.Duration, _Mapping]] = ...) -> None: ...

class TouchRequest(_message.Message):
    __slots__ = ("cache", "key", "level")
    CACHE_FIELD_NUMBER: _ClassVar[int]
    KEY_FIELD_NUMBER: _ClassVar[int]
    LEVEL_FIELD_NUMBER: _ClassVar[int]
    cache: str
    key: str
    level: int
    def __init__(self, cache: _Optional[str] = ..., key: _Optional[str] = ..., level: _Optional[int] = ...) -> None: ...

class TouchResponse(_message.Message):
    __slots__ = ("found",)
    FOUND_FIELD_NUMBER: _ClassVar[int]
    found: bool
    def __init__(self, found: bool = ...) -> None: ...

class ExpireRequest(_message.Message):
    __slots__ = ("cache", "key", "level", "ttl")
    CACHE_FIELD_NUMBER: _ClassVar[int]
    KEY_FIELD_NUMBER: _ClassVar[int]
    LEVEL_FIELD_NUMBER: _ClassVar[int]
    TTL_FIELD_NUMBER: _ClassVar[int]
    cache: str
    key: str
    level: int
    ttl: _duration_pb2.Duration
    def __init__(self, cache: _Optional[str] = ..., key: _Optional[str] = ..., level: _Optional[int] = ..., ttl: _Optional[_Union[_duration_pb2.Duration, _Mapping]] = ...) -> None: ...

class ExpireResponse(_message.Message):
    __slots__ = ("found",)
    FOUND_FIELD_NUMBER: _ClassVar[int]
    found: bool
    def __init__(self, found: bool = ...) -> None: ...

class IncrementRequest(_message.Message):
    __slots__ = ("cache", "key", "delta", "initial", "ttl")
    CACHE_FIELD_NUMBER: _ClassVar[int]
    KEY_FIELD_NUMBER: _ClassVar[int]
    DELTA_FIELD_NUMBER: _ClassVar[int]
    INITIAL_FIELD_NUMBER: _ClassVar[int]
    TTL_FIELD_NUMBER: _ClassVar[int]
    cache: str
    key: str
    delta: int
    initial: int
    ttl: _duration_pb2.Duration
    def __init__(self, cache: _Optional[str] = ..., key: _Optional[str] = ..., delta: _Optional[int] = ..., initial: _Optional[int] = ..., ttl: _Optional[_Union[_duration_pb2.Duration, _Mapping]] = ...) -> None: ...

class IncrementResponse(_message.Message):
    __slots__ = ("value",)
    VALUE_FIELD_NUMBER: _ClassVar[int]
    value: int
    def __init__(self, value: _Optional[int] = ...) -> None: ...

class GetAllRequest(_message.Message):
    __slots__ = ("cache", "keys", "prefix", "all", "level", "partial", "keys_only", "page_size", "skip_backfill")
    CACHE_FIELD_NUMBER: _ClassVar[int]
    KEYS_FIELD_NUMBER: _ClassVar[int]
    PREFIX_FIELD_NUMBER: _ClassVar[int]
    ALL_FIELD_NUMBER: _ClassVar[int]
    LEVEL_FIELD_NUMBER: _ClassVar[int]
    PARTIAL_FIELD_NUMBER: _ClassVar[int]
    KEYS_ONLY_FIELD_NUMBER: _ClassVar[int]
    PAGE_SIZE_FIELD_NUMBER: _ClassVar[int]
    SKIP_BACKFILL_FIELD_NUMBER: _ClassVar[int]
    cache: str
    keys: _containers.RepeatedScalarFieldContainer[str]
    prefix: str
    all: bool
    level: int
    partial: bool
    keys_only: bool
    page_size: int
    skip_backfill: bool
    def __init__(self, cache: _Optional[str] = ..., keys: _Optional[_Iterable[str]] = ..., prefix: _Optional[str] = ..., all: bool = ..., level: _Optional[int] = ..., partial: bool = ..., keys_only: bool = ..., page_size: _Optional[int] = ..., skip_backfill: bool = ...) -> None: ...

class GetAllResponse(_message.Message):
    __slots__ = ("entries", "failures")
    ENTRIES_FIELD_NUMBER: _ClassVar[int]
    FAILURES_FIELD_NUMBER: _ClassVar[int]
    entries: _containers.RepeatedCompositeFieldContainer[Entry]
    failures: _containers.RepeatedCompositeFieldContainer[Failure]
    def __init__(self, entries: _Optional[_Iterable[_Union[Entry, _Mapping]]] = ..., failures: _Optional[_Iterable[_Union[Failure, _Mapping]]] = ...) -> None: ...

class ScanRequest(_message.Message):
    __slots__ = ("cache", "keys", "prefix", "all", "level", "partial", "keys_only", "page_size")
    CACHE_FIELD_NUMBER: _ClassVar[int]
    KEYS_FIELD_NUMBER: _ClassVar[int]
    PREFIX_FIELD_NUMBER: _ClassVar[int]
    ALL_FIELD_NUMBER: _ClassVar[int]
    LEVEL_FIELD_NUMBER: _ClassVar[int]
    PARTIAL_FIELD_NUMBER: _ClassVar[int]
    KEYS_ONLY_FIELD_NUMBER: _ClassVar[int]
    PAGE_SIZE_FIELD_NUMBER: _ClassVar[int]
    cache: str
    keys: _containers.RepeatedScalarFieldContainer[str]
    prefix: str
    all: bool
    level: int
    partial: bool
    keys_only: bool
    page_size: int
    def __init__(self, cache: _Optional[str] = ..., keys: _Optional[_Iterable[str]] = ..., prefix: _Optional[str] = ..., all: bool = ..., level: _Optional[int] = ..., partial: bool = ..., keys_only: bool = ..., page_size: _Optional[int] = ...) -> None: ...

class ScanResponse(_message.Message):
    __slots__ = ("entries", "failures")
    ENTRIES_FIELD_NUMBER: _ClassVar[int]
    FAILURES_FIELD_NUMBER: _ClassVar[int]
    entries: _containers.RepeatedCompositeFieldContainer[Entry]
    failures: _containers.RepeatedCompositeFieldContainer[Failure]
    def __init__(self, entries: _Optional[_Iterable[_Union[Entry, _Mapping]]] = ..., failures: _Optional[_Iterable[_Union[Failure, _Mapping]]] = ...) -> None: ...

class CountAllRequest(_message.Message):
    __slots__ = ("cache", "keys", "prefix", "all", "level", "partial")
    CACHE_FIELD_NUMBER: _ClassVar[int]
    KEYS_FIELD_NUMBER: _ClassVar[int]
    PREFIX_FIELD_NUMBER: _ClassVar[int]
    ALL_FIELD_NUMBER: _ClassVar[int]
    LEVEL_FIELD_NUMBER: _ClassVar[int]
    PARTIAL_FIELD_NUMBER: _ClassVar[int]
    cache: str
    keys: _containers.RepeatedScalarFieldContainer[str]
    prefix: str
    all: bool
    level: int
    partial: bool
    def __init__(self, cache: _Optional[str] = ..., keys: _Optional[_Iterable[str]] = ..., prefix: _Optional[str] = ..., all: bool = ..., level: _Optional[int] = ..., partial: bool = ...) -> None: ...

class CountAllResponse(_message.Message):
    __slots__ = ("count", "failures")
    COUNT_FIELD_NUMBER: _ClassVar[int]
    FAILURES_FIELD_NUMBER: _ClassVar[int]
    count: int
    failures: _containers.RepeatedCompositeFieldContainer[Failure]
    def __init__(self, count: _Optional[int] = ..., failures: _Optional[_Iterable[_Union[Failure, _Mapping]]] = ...) -> None: ...

class DeleteAllRequest(_message.Message):
    __slots__ = ("cache", "keys", "prefix", "all", "level", "partial")
    CACHE_FIELD_NUMBER: _ClassVar[int]
    KEYS_FIELD_NUMBER: _ClassVar[int]
    PREFIX_FIELD_NUMBER: _ClassVar[int]
    ALL_FIELD_NUMBER: _ClassVar[int]
    LEVEL_FIELD_NUMBER: _ClassVar[int]
    PARTIAL_FIELD_NUMBER: _ClassVar[int]
    cache: str
    keys: _containers.RepeatedScalarFieldContainer[str]
    prefix: str
    all: bool
    level: int
    partial: bool
    def __init__(self, cache: _Optional[str] = ..., keys: _Optional[_Iterable[str]] = ..., prefix: _Optional[str] = ..., all: bool = ..., level: _Optional[int] = ..., partial: bool = ...) -> None: ...

class DeleteAllResponse(_message.Message):
    __slots__ = ("count", "failures")
    COUNT_FIELD_NUMBER: _ClassVar[int]
    FAILURES_FIELD_NUMBER: _ClassVar[int]
    count: int
    failures: _containers.RepeatedCompositeFieldContainer[Failure]
    def __init__(self, count: _Optional[int] = ..., failures: _Optional[_Iterable[_Union[Failure, _Mapping]]] = ...) -> None: ...

class Entry(_message.Message):
    __slots__ = ("key", "value", "ttl", "version", "revision", "level")
    KEY_FIELD_NUMBER: _ClassVar[int]
    VALUE_FIELD_NUMBER: _ClassVar[int]
    TTL_FIELD_NUMBER: _ClassVar[int]
    VERSION_FIELD_NUMBER: _ClassVar[int]
    REVISION_FIELD_NUMBER: _ClassVar[int]
    LEVEL_FIELD_NUMBER: _ClassVar[int]
    key: str
    value: bytes
    ttl: _duration_pb2.Duration
    version: int
    revision: int
    level: int
    def __init__(self, key: _Optional[str] = ..., value: _Optional[bytes] = ..., ttl: _Optional[_Union[_duration_pb2.Duration, _Mapping]] = ..., version: _Optional[int] = ..., revision: _Optional[int] = ..., level: _Optional[int] = ...) -> None: ...

class Failure(_message.Message):
    __slots__ = ("node", "level", "reason", "message")
    NODE_FIELD_NUMBER: _ClassVar[int]
    LEVEL_FIELD_NUMBER: _ClassVar[int]
    REASON_FIELD_NUMBER: _ClassVar[int]
    MESSAGE_FIELD_NUMBER: _ClassVar[int]
    node: str
    level: int
    reason: str
    message: str
    def __init__(self, node: _Optional[str] = ..., level: _Optional[int] = ..., reason: _Optional[str] = ..., message: _Optional[str] = ...) -> None: ...
