from google.protobuf import duration_pb2 as _duration_pb2
from google.protobuf.internal import containers as _containers
from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from typing import ClassVar as _ClassVar, Iterable as _Iterable, Mapping as _Mapping, Optional as _Optional, Union as _Union

DESCRIPTOR: _descriptor.FileDescriptor

class GetRequest(_message.Message):
    __slots__ = ("cache", "key", "level")
    CACHE_FIELD_NUMBER: _ClassVar[int]
    KEY_FIELD_NUMBER: _ClassVar[int]
    LEVEL_FIELD_NUMBER: _ClassVar[int]
    cache: str
    key: str
    level: int
    def __init__(self, cache: _Optional[str] = ..., key: _Optional[str] = ..., level: _Optional[int] = ...) -> None: ...

class GetResponse(_message.Message):
    __slots__ = ("found", "value", "ttl", "version", "revision", "level")
    FOUND_FIELD_NUMBER: _ClassVar[int]
    VALUE_FIELD_NUMBER: _ClassVar[int]
    TTL_FIELD_NUMBER: _ClassVar[int]
    VERSION_FIELD_NUMBER: _ClassVar[int]
    REVISION_FIELD_NUMBER: _ClassVar[int]
    LEVEL_FIELD_NUMBER: _ClassVar[int]
    found: bool
    value: bytes
    ttl: _duration_pb2.Duration
    version: int
    revision: int
    level: int
    def __init__(self, found: bool = ..., value: _Optional[bytes] = ..., ttl: _Optional[_Union[_duration_pb2.Duration, _Mapping]] = ..., version: _Optional[int] = ..., revision: _Optional[int] = ..., level: _Optional[int] = ...) -> None: ...

class FetchRequest(_message.Message):
    __slots__ = ("cache", "key", "tags", "wait")
    CACHE_FIELD_NUMBER: _ClassVar[int]
    KEY_FIELD_NUMBER: _ClassVar[int]
    TAGS_FIELD_NUMBER: _ClassVar[int]
    WAIT_FIELD_NUMBER: _ClassVar[int]
    cache: str
    key: str
    tags: _containers.RepeatedScalarFieldContainer[str]
    wait: _duration_pb2.Duration
    def __init__(self, cache: _Optional[str] = ..., key: _Optional[str] = ..., tags: _Optional[_Iterable[str]] = ..., wait: _Optional[_Union[_duration_pb2.Duration, _Mapping]] = ...) -> None: ...

class FetchResponse(_message.Message):
    __slots__ = ("found", "value", "ttl", "version", "revision", "level", "absent", "fill_token", "quiet_for")
    FOUND_FIELD_NUMBER: _ClassVar[int]
    VALUE_FIELD_NUMBER: _ClassVar[int]
    TTL_FIELD_NUMBER: _ClassVar[int]
    VERSION_FIELD_NUMBER: _ClassVar[int]
    REVISION_FIELD_NUMBER: _ClassVar[int]
    LEVEL_FIELD_NUMBER: _ClassVar[int]
    ABSENT_FIELD_NUMBER: _ClassVar[int]
    FILL_TOKEN_FIELD_NUMBER: _ClassVar[int]
    QUIET_FOR_FIELD_NUMBER: _ClassVar[int]
    found: bool
    value: bytes
    ttl: _duration_pb2.Duration
    version: int
    revision: int
    level: int
    absent: bool
    fill_token: bytes
    quiet_for: _duration_pb2.Duration
    def __init__(self, found: bool = ..., value: _Optional[bytes] = ..., ttl: _Optional[_Union[_duration_pb2.Duration, _Mapping]] = ..., version: _Optional[int] = ..., revision: _Optional[int] = ..., level: _Optional[int] = ..., absent: bool = ..., fill_token: _Optional[bytes] = ..., quiet_for: _Optional[_Union[_duration_pb2.Duration, _Mapping]] = ...) -> None: ...

class FillRequest(_message.Message):
    __slots__ = ("cache", "key", "fill_token", "value", "absent", "ttl", "version")
    CACHE_FIELD_NUMBER: _ClassVar[int]
    KEY_FIELD_NUMBER: _ClassVar[int]
    FILL_TOKEN_FIELD_NUMBER: _ClassVar[int]
    VALUE_FIELD_NUMBER: _ClassVar[int]
    ABSENT_FIELD_NUMBER: _ClassVar[int]
    TTL_FIELD_NUMBER: _ClassVar[int]
    VERSION_FIELD_NUMBER: _ClassVar[int]
    cache: str
    key: str
    fill_token: bytes
    value: bytes
    absent: bool
    ttl: _duration_pb2.Duration
    version: int
    def __init__(self, cache: _Optional[str] = ..., key: _Optional[str] = ..., fill_token: _Optional[bytes] = ..., value: _Optional[bytes] = ..., absent: bool = ..., ttl: _Optional[_Union[_duration_pb2.Duration, _Mapping]] = ..., version: _Optional[int] = ...) -> None: ...

class FillResponse(_message.Message):
    __slots__ = ("stored", "found", "value", "version")
    STORED_FIELD_NUMBER: _ClassVar[int]
    FOUND_FIELD_NUMBER: _ClassVar[int]
    VALUE_FIELD_NUMBER: _ClassVar[int]
    VERSION_FIELD_NUMBER: _ClassVar[int]
    stored: bool
    found: bool
    value: bytes
    version: int
    def __init__(self, stored: bool = ..., found: bool = ..., value: _Optional[bytes] = ..., version: _Optional[int] = ...) -> None: ...

class AbandonRequest(_message.Message):
    __slots__ = ("cache", "key", "fill_token", "absent", "uncacheable")
    CACHE_FIELD_NUMBER: _ClassVar[int]
    KEY_FIELD_NUMBER: _ClassVar[int]
    FILL_TOKEN_FIELD_NUMBER: _ClassVar[int]
    ABSENT_FIELD_NUMBER: _ClassVar[int]
    UNCACHEABLE_FIELD_NUMBER: _ClassVar[int]
    cache: str
    key: str
    fill_token: bytes
    absent: bool
    uncacheable: bool
    def __init__(self, cache: _Optional[str] = ..., key: _Optional[str] = ..., fill_token: _Optional[bytes] = ..., absent: bool = ..., uncacheable: bool = ...) -> None: ...

class AbandonResponse(_message.Message):
    __slots__ = ()
    def __init__(self) -> None: ...

class FetchAllRequest(_message.Message):
    __slots__ = ("cache", "keys", "tags", "wait")
    CACHE_FIELD_NUMBER: _ClassVar[int]
    KEYS_FIELD_NUMBER: _ClassVar[int]
    TAGS_FIELD_NUMBER: _ClassVar[int]
    WAIT_FIELD_NUMBER: _ClassVar[int]
    cache: str
    keys: _containers.RepeatedScalarFieldContainer[str]
    tags: _containers.RepeatedScalarFieldContainer[str]
    wait: _duration_pb2.Duration
    def __init__(self, cache: _Optional[str] = ..., keys: _Optional[_Iterable[str]] = ..., tags: _Optional[_Iterable[str]] = ..., wait: _Optional[_Union[_duration_pb2.Duration, _Mapping]] = ...) -> None: ...

class FetchAllResponse(_message.Message):
    __slots__ = ("results",)
    RESULTS_FIELD_NUMBER: _ClassVar[int]
    results: _containers.RepeatedCompositeFieldContainer[FetchResult]
    def __init__(self, results: _Optional[_Iterable[_Union[FetchResult, _Mapping]]] = ...) -> None: ...

class FetchResult(_message.Message):
    __slots__ = ("key", "found", "value", "ttl", "version", "revision", "level", "absent", "fill_token", "quiet_for")
    KEY_FIELD_NUMBER: _ClassVar[int]
    FOUND_FIELD_NUMBER: _ClassVar[int]
    VALUE_FIELD_NUMBER: _ClassVar[int]
    TTL_FIELD_NUMBER: _ClassVar[int]
    VERSION_FIELD_NUMBER: _ClassVar[int]
    REVISION_FIELD_NUMBER: _ClassVar[int]
    LEVEL_FIELD_NUMBER: _ClassVar[int]
    ABSENT_FIELD_NUMBER: _ClassVar[int]
    FILL_TOKEN_FIELD_NUMBER: _ClassVar[int]
    QUIET_FOR_FIELD_NUMBER: _ClassVar[int]
    key: str
    found: bool
    value: bytes
    ttl: _duration_pb2.Duration
    version: int
    revision: int
    level: int
    absent: bool
    fill_token: bytes
    quiet_for: _duration_pb2.Duration
    def __init__(self, key: _Optional[str] = ..., found: bool = ..., value: _Optional[bytes] = ..., ttl: _Optional[_Union[_duration_pb2.Duration, _Mapping]] = ..., version: _Optional[int] = ..., revision: _Optional[int] = ..., level: _Optional[int] = ..., absent: bool = ..., fill_token: _Optional[bytes] = ..., quiet_for: _Optional[_Union[_duration_pb2.Duration, _Mapping]] = ...) -> None: ...

class FillAllRequest(_message.Message):
    __slots__ = ("cache", "entries")
    CACHE_FIELD_NUMBER: _ClassVar[int]
    ENTRIES_FIELD_NUMBER: _ClassVar[int]
    cache: str
    entries: _containers.RepeatedCompositeFieldContainer[FillEntry]
    def __init__(self, cache: _Optional[str] = ..., entries: _Optional[_Iterable[_Union[FillEntry, _Mapping]]] = ...) -> None: ...

class FillEntry(_message.Message):
    __slots__ = ("key", "fill_token", "value", "absent", "ttl", "version")
    KEY_FIELD_NUMBER: _ClassVar[int]
    FILL_TOKEN_FIELD_NUMBER: _ClassVar[int]
    VALUE_FIELD_NUMBER: _ClassVar[int]
    ABSENT_FIELD_NUMBER: _ClassVar[int]
    TTL_FIELD_NUMBER: _ClassVar[int]
    VERSION_FIELD_NUMBER: _ClassVar[int]
    key: str
    fill_token: bytes
    value: bytes
    absent: bool
    ttl: _duration_pb2.Duration
    version: int
    def __init__(self, key: _Optional[str] = ..., fill_token: _Optional[bytes] = ..., value: _Optional[bytes] = ..., absent: bool = ..., ttl: _Optional[_Union[_duration_pb2.Duration, _Mapping]] = ..., version: _Optional[int] = ...) -> None: ...

class FillAllResponse(_message.Message):
    __slots__ = ("results",)
    RESULTS_FIELD_NUMBER: _ClassVar[int]
    results: _containers.RepeatedCompositeFieldContainer[FillResult]
    def __init__(self, results: _Optional[_Iterable[_Union[FillResult, _Mapping]]] = ...) -> None: ...

class FillResult(_message.Message):
    __slots__ = ("key", "stored", "found", "value", "version")
    KEY_FIELD_NUMBER: _ClassVar[int]
    STORED_FIELD_NUMBER: _ClassVar[int]
    FOUND_FIELD_NUMBER: _ClassVar[int]
    VALUE_FIELD_NUMBER: _ClassVar[int]
    VERSION_FIELD_NUMBER: _ClassVar[int]
    key: str
    stored: bool
    found: bool
    value: bytes
    version: int
    def __init__(self, key: _Optional[str] = ..., stored: bool = ..., found: bool = ..., value: _Optional[bytes] = ..., version: _Optional[int] = ...) -> None: ...

class UpdateRequest(_message.Message):
    __slots__ = ("cache", "key", "value", "ttl", "version", "tags")
    CACHE_FIELD_NUMBER: _ClassVar[int]
    KEY_FIELD_NUMBER: _ClassVar[int]
    VALUE_FIELD_NUMBER: _ClassVar[int]
    TTL_FIELD_NUMBER: _ClassVar[int]
    VERSION_FIELD_NUMBER: _ClassVar[int]
    TAGS_FIELD_NUMBER: _ClassVar[int]
    cache: str
    key: str
    value: bytes
    ttl: _duration_pb2.Duration
    version: int
    tags: _containers.RepeatedScalarFieldContainer[str]
    def __init__(self, cache: _Optional[str] = ..., key: _Optional[str] = ..., value: _Optional[bytes] = ..., ttl: _Optional[_Union[_duration_pb2.Duration, _Mapping]] = ..., version: _Optional[int] = ..., tags: _Optional[_Iterable[str]] = ...) -> None: ...

class UpdateResponse(_message.Message):
    __slots__ = ("stored",)
    STORED_FIELD_NUMBER: _ClassVar[int]
    stored: bool
    def __init__(self, stored: bool = ...) -> None: ...

class RemoveRequest(_message.Message):
    __slots__ = ("cache", "key", "version")
    CACHE_FIELD_NUMBER: _ClassVar[int]
    KEY_FIELD_NUMBER: _ClassVar[int]
    VERSION_FIELD_NUMBER: _ClassVar[int]
    cache: str
    key: str
    version: int
    def __init__(self, cache: _Optional[str] = ..., key: _Optional[str] = ..., version: _Optional[int] = ...) -> None: ...

class RemoveResponse(_message.Message):
    __slots__ = ()
    def __init__(self) -> None: ...

class InvalidateRequest(_message.Message):
    __slots__ = ("cache", "keys", "tags", "all")
    CACHE_FIELD_NUMBER: _ClassVar[int]
    KEYS_FIELD_NUMBER: _ClassVar[int]
    TAGS_FIELD_NUMBER: _ClassVar[int]
    ALL_FIELD_NUMBER: _ClassVar[int]
    cache: str
    keys: _containers.RepeatedScalarFieldContainer[str]
    tags: _containers.RepeatedScalarFieldContainer[str]
    all: bool
    def __init__(self, cache: _Optional[str] = ..., keys: _Optional[_Iterable[str]] = ..., tags: _Optional[_Iterable[str]] = ..., all: bool = ...) -> None: ...

class InvalidateResponse(_message.Message):
    __slots__ = ()
    def __init__(self) -> None: ...

class EstimateSizeRequest(_message.Message):
    __slots__ = ("cache",)
    CACHE_FIELD_NUMBER: _ClassVar[int]
    cache: str
    def __init__(self, cache: _Optional[str] = ...) -> None: ...

class EstimateSizeResponse(_message.Message):
    __slots__ = ("size",)
    SIZE_FIELD_NUMBER: _ClassVar[int]
    size: int
    def __init__(self, size: _Optional[int] = ...) -> None: ...

class WriteTarget(_message.Message):
    __slots__ = ("cache", "key", "tag", "all", "update")
    CACHE_FIELD_NUMBER: _ClassVar[int]
    KEY_FIELD_NUMBER: _ClassVar[int]
    TAG_FIELD_NUMBER: _ClassVar[int]
    ALL_FIELD_NUMBER: _ClassVar[int]
    UPDATE_FIELD_NUMBER: _ClassVar[int]
    cache: str
    key: str
    tag: str
    all: bool
    update: bool
    def __init__(self, cache: _Optional[str] = ..., key: _Optional[str] = ..., tag: _Optional[str] = ..., all: bool = ..., update: bool = ...) -> None: ...

class BeginWriteRequest(_message.Message):
    __slots__ = ("targets", "write_id", "write_token")
    TARGETS_FIELD_NUMBER: _ClassVar[int]
    WRITE_ID_FIELD_NUMBER: _ClassVar[int]
    WRITE_TOKEN_FIELD_NUMBER: _ClassVar[int]
    targets: _containers.RepeatedCompositeFieldContainer[WriteTarget]
    write_id: str
    write_token: bytes
    def __init__(self, targets: _Optional[_Iterable[_Union[WriteTarget, _Mapping]]] = ..., write_id: _Optional[str] = ..., write_token: _Optional[bytes] = ...) -> None: ...

class BeginWriteResponse(_message.Message):
    __slots__ = ("write_token", "lease")
    WRITE_TOKEN_FIELD_NUMBER: _ClassVar[int]
    LEASE_FIELD_NUMBER: _ClassVar[int]
    write_token: bytes
    lease: _duration_pb2.Duration
    def __init__(self, write_token: _Optional[bytes] = ..., lease: _Optional[_Union[_duration_pb2.Duration, _Mapping]] = ...) -> None: ...

class RenewWriteRequest(_message.Message):
    __slots__ = ("write_token",)
    WRITE_TOKEN_FIELD_NUMBER: _ClassVar[int]
    write_token: bytes
    def __init__(self, write_token: _Optional[bytes] = ...) -> None: ...

class RenewWriteResponse(_message.Message):
    __slots__ = ("lease",)
    LEASE_FIELD_NUMBER: _ClassVar[int]
    lease: _duration_pb2.Duration
    def __init__(self, lease: _Optional[_Union[_duration_pb2.Duration, _Mapping]] = ...) -> None: ...

class EndWriteRequest(_message.Message):
    __slots__ = ("write_token", "committed", "entries")
    WRITE_TOKEN_FIELD_NUMBER: _ClassVar[int]
    COMMITTED_FIELD_NUMBER: _ClassVar[int]
    ENTRIES_FIELD_NUMBER: _ClassVar[int]
    write_token: bytes
    committed: bool
    entries: _containers.RepeatedCompositeFieldContainer[WriteEntry]
    def __init__(self, write_token: _Optional[bytes] = ..., committed: bool = ..., entries: _Optional[_Iterable[_Union[WriteEntry, _Mapping]]] = ...) -> None: ...

class WriteEntry(_message.Message):
    __slots__ = ("cache", "key", "value", "ttl", "version", "tags")
    CACHE_FIELD_NUMBER: _ClassVar[int]
    KEY_FIELD_NUMBER: _ClassVar[int]
    VALUE_FIELD_NUMBER: _ClassVar[int]
    TTL_FIELD_NUMBER: _ClassVar[int]
    VERSION_FIELD_NUMBER: _ClassVar[int]
    TAGS_FIELD_NUMBER: _ClassVar[int]
    cache: str
    key: str
    value: bytes
    ttl: _duration_pb2.Duration
    version: int
    tags: _containers.RepeatedScalarFieldContainer[str]
    def __init__(self, cache: _Optional[str] = ..., key: _Optional[str] = ..., value: _Optional[bytes] = ..., ttl: _Optional[_Union[_duration_pb2.Duration, _Mapping]] = ..., version: _Optional[int] = ..., tags: _Optional[_Iterable[str]] = ...) -> None: ...

class EndWriteResponse(_message.Message):
    __slots__ = ("stored",)
    STORED_FIELD_NUMBER: _ClassVar[int]
    stored: _containers.RepeatedScalarFieldContainer[bool]
    def __init__(self, stored: _Optional[_Iterable[bool]] = ...) -> None: ...
