from google.protobuf.internal import containers as _containers
from google.protobuf.internal import enum_type_wrapper as _enum_type_wrapper
from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from typing import ClassVar as _ClassVar, Iterable as _Iterable, Mapping as _Mapping, Optional as _Optional, Union as _Union

DESCRIPTOR: _descriptor.FileDescriptor

class EventKind(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
    __slots__ = ()
    EVENT_KIND_UNSPECIFIED: _ClassVar[EventKind]
    EVENT_KIND_PUT: _ClassVar[EventKind]
    EVENT_KIND_DELETE: _ClassVar[EventKind]
    EVENT_KIND_EXPIRE: _ClassVar[EventKind]
    EVENT_KIND_CLEAR: _ClassVar[EventKind]
    EVENT_KIND_MISSED: _ClassVar[EventKind]
EVENT_KIND_UNSPECIFIED: EventKind
EVENT_KIND_PUT: EventKind
EVENT_KIND_DELETE: EventKind
EVENT_KIND_EXPIRE: EventKind
EVENT_KIND_CLEAR: EventKind
EVENT_KIND_MISSED: EventKind

class WatchRequest(_message.Message):
    __slots__ = ("cache", "prefix", "with_values")
    CACHE_FIELD_NUMBER: _ClassVar[int]
    PREFIX_FIELD_NUMBER: _ClassVar[int]
    WITH_VALUES_FIELD_NUMBER: _ClassVar[int]
    cache: str
    prefix: str
    with_values: bool
    def __init__(self, cache: _Optional[str] = ..., prefix: _Optional[str] = ..., with_values: bool = ...) -> None: ...

class WatchResponse(_message.Message):
    __slots__ = ("established", "events")
    ESTABLISHED_FIELD_NUMBER: _ClassVar[int]
    EVENTS_FIELD_NUMBER: _ClassVar[int]
    established: bool
    events: _containers.RepeatedCompositeFieldContainer[Event]
    def __init__(self, established: bool = ..., events: _Optional[_Iterable[_Union[Event, _Mapping]]] = ...) -> None: ...

class Event(_message.Message):
    __slots__ = ("kind", "key", "revision", "value", "tags", "reason")
    KIND_FIELD_NUMBER: _ClassVar[int]
    KEY_FIELD_NUMBER: _ClassVar[int]
    REVISION_FIELD_NUMBER: _ClassVar[int]
    VALUE_FIELD_NUMBER: _ClassVar[int]
    TAGS_FIELD_NUMBER: _ClassVar[int]
    REASON_FIELD_NUMBER: _ClassVar[int]
    kind: EventKind
    key: str
    revision: int
    value: bytes
    tags: _containers.RepeatedScalarFieldContainer[str]
    reason: str
    def __init__(self, kind: _Optional[_Union[EventKind, str]] = ..., key: _Optional[str] = ..., revision: _Optional[int] = ..., value: _Optional[bytes] = ..., tags: _Optional[_Iterable[str]] = ..., reason: _Optional[str] = ...) -> None: ...
