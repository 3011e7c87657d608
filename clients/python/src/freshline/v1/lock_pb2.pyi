from google.protobuf import duration_pb2 as _duration_pb2
from google.protobuf.internal import containers as _containers
from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from typing import ClassVar as _ClassVar, Iterable as _Iterable, Mapping as _Mapping, Optional as _Optional, Union as _Union

DESCRIPTOR: _descriptor.FileDescriptor

class AcquireRequest(_message.Message):
    __slots__ = ("cache", "keys", "all", "ttl", "wait", "lock_id")
    CACHE_FIELD_NUMBER: _ClassVar[int]
    KEYS_FIELD_NUMBER: _ClassVar[int]
    ALL_FIELD_NUMBER: _ClassVar[int]
    TTL_FIELD_NUMBER: _ClassVar[int]
    WAIT_FIELD_NUMBER: _ClassVar[int]
    LOCK_ID_FIELD_NUMBER: _ClassVar[int]
    cache: str
    keys: _containers.RepeatedScalarFieldContainer[str]
    all: bool
    ttl: _duration_pb2.Duration
    wait: _duration_pb2.Duration
    lock_id: bytes
    def __init__(self, cache: _Optional[str] = ..., keys: _Optional[_Iterable[str]] = ..., all: bool = ..., ttl: _Optional[_Union[_duration_pb2.Duration, _Mapping]] = ..., wait: _Optional[_Union[_duration_pb2.Duration, _Mapping]] = ..., lock_id: _Optional[bytes] = ...) -> None: ...

class AcquireResponse(_message.Message):
    __slots__ = ("lock_token", "fence", "ttl")
    LOCK_TOKEN_FIELD_NUMBER: _ClassVar[int]
    FENCE_FIELD_NUMBER: _ClassVar[int]
    TTL_FIELD_NUMBER: _ClassVar[int]
    lock_token: bytes
    fence: int
    ttl: _duration_pb2.Duration
    def __init__(self, lock_token: _Optional[bytes] = ..., fence: _Optional[int] = ..., ttl: _Optional[_Union[_duration_pb2.Duration, _Mapping]] = ...) -> None: ...

class RenewRequest(_message.Message):
    __slots__ = ("lock_token",)
    LOCK_TOKEN_FIELD_NUMBER: _ClassVar[int]
    lock_token: bytes
    def __init__(self, lock_token: _Optional[bytes] = ...) -> None: ...

class RenewResponse(_message.Message):
    __slots__ = ("ttl",)
    TTL_FIELD_NUMBER: _ClassVar[int]
    ttl: _duration_pb2.Duration
    def __init__(self, ttl: _Optional[_Union[_duration_pb2.Duration, _Mapping]] = ...) -> None: ...

class ReleaseRequest(_message.Message):
    __slots__ = ("lock_token", "unanswered")
    LOCK_TOKEN_FIELD_NUMBER: _ClassVar[int]
    UNANSWERED_FIELD_NUMBER: _ClassVar[int]
    lock_token: bytes
    unanswered: AcquireRequest
    def __init__(self, lock_token: _Optional[bytes] = ..., unanswered: _Optional[_Union[AcquireRequest, _Mapping]] = ...) -> None: ...

class ReleaseResponse(_message.Message):
    __slots__ = ()
    def __init__(self) -> None: ...

class CommitRequest(_message.Message):
    __slots__ = ("lock_token", "puts", "deletes")
    LOCK_TOKEN_FIELD_NUMBER: _ClassVar[int]
    PUTS_FIELD_NUMBER: _ClassVar[int]
    DELETES_FIELD_NUMBER: _ClassVar[int]
    lock_token: bytes
    puts: _containers.RepeatedCompositeFieldContainer[CommitPut]
    deletes: _containers.RepeatedScalarFieldContainer[str]
    def __init__(self, lock_token: _Optional[bytes] = ..., puts: _Optional[_Iterable[_Union[CommitPut, _Mapping]]] = ..., deletes: _Optional[_Iterable[str]] = ...) -> None: ...

class CommitPut(_message.Message):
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

class CommitResponse(_message.Message):
    __slots__ = ("not_stored",)
    NOT_STORED_FIELD_NUMBER: _ClassVar[int]
    not_stored: _containers.RepeatedScalarFieldContainer[str]
    def __init__(self, not_stored: _Optional[_Iterable[str]] = ...) -> None: ...
