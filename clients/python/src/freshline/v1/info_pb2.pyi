from google.protobuf.internal import containers as _containers
from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from typing import ClassVar as _ClassVar, Iterable as _Iterable, Mapping as _Mapping, Optional as _Optional, Union as _Union

DESCRIPTOR: _descriptor.FileDescriptor

class InfoRequest(_message.Message):
    __slots__ = ("cache",)
    CACHE_FIELD_NUMBER: _ClassVar[int]
    cache: str
    def __init__(self, cache: _Optional[str] = ...) -> None: ...

class InfoResponse(_message.Message):
    __slots__ = ("server", "cache", "inclusion", "stats_enabled", "memory", "stats", "levels", "nodes", "unanswered")
    SERVER_FIELD_NUMBER: _ClassVar[int]
    CACHE_FIELD_NUMBER: _ClassVar[int]
    INCLUSION_FIELD_NUMBER: _ClassVar[int]
    STATS_ENABLED_FIELD_NUMBER: _ClassVar[int]
    MEMORY_FIELD_NUMBER: _ClassVar[int]
    STATS_FIELD_NUMBER: _ClassVar[int]
    LEVELS_FIELD_NUMBER: _ClassVar[int]
    NODES_FIELD_NUMBER: _ClassVar[int]
    UNANSWERED_FIELD_NUMBER: _ClassVar[int]
    server: ServerInfo
    cache: str
    inclusion: str
    stats_enabled: bool
    memory: MemoryInfo
    stats: StatsInfo
    levels: _containers.RepeatedCompositeFieldContainer[LevelInfo]
    nodes: _containers.RepeatedCompositeFieldContainer[NodeInfo]
    unanswered: _containers.RepeatedCompositeFieldContainer[UnansweredNode]
    def __init__(self, server: _Optional[_Union[ServerInfo, _Mapping]] = ..., cache: _Optional[str] = ..., inclusion: _Optional[str] = ..., stats_enabled: bool = ..., memory: _Optional[_Union[MemoryInfo, _Mapping]] = ..., stats: _Optional[_Union[StatsInfo, _Mapping]] = ..., levels: _Optional[_Iterable[_Union[LevelInfo, _Mapping]]] = ..., nodes: _Optional[_Iterable[_Union[NodeInfo, _Mapping]]] = ..., unanswered: _Optional[_Iterable[_Union[UnansweredNode, _Mapping]]] = ...) -> None: ...

class ServerInfo(_message.Message):
    __slots__ = ("version", "cluster", "node")
    VERSION_FIELD_NUMBER: _ClassVar[int]
    CLUSTER_FIELD_NUMBER: _ClassVar[int]
    NODE_FIELD_NUMBER: _ClassVar[int]
    version: str
    cluster: str
    node: str
    def __init__(self, version: _Optional[str] = ..., cluster: _Optional[str] = ..., node: _Optional[str] = ...) -> None: ...

class MemoryInfo(_message.Message):
    __slots__ = ("used_bytes", "limit_bytes", "entries")
    USED_BYTES_FIELD_NUMBER: _ClassVar[int]
    LIMIT_BYTES_FIELD_NUMBER: _ClassVar[int]
    ENTRIES_FIELD_NUMBER: _ClassVar[int]
    used_bytes: int
    limit_bytes: int
    entries: int
    def __init__(self, used_bytes: _Optional[int] = ..., limit_bytes: _Optional[int] = ..., entries: _Optional[int] = ...) -> None: ...

class StatsInfo(_message.Message):
    __slots__ = ("hits", "misses", "writes", "updates", "deletions", "evictions", "expirations")
    HITS_FIELD_NUMBER: _ClassVar[int]
    MISSES_FIELD_NUMBER: _ClassVar[int]
    WRITES_FIELD_NUMBER: _ClassVar[int]
    UPDATES_FIELD_NUMBER: _ClassVar[int]
    DELETIONS_FIELD_NUMBER: _ClassVar[int]
    EVICTIONS_FIELD_NUMBER: _ClassVar[int]
    EXPIRATIONS_FIELD_NUMBER: _ClassVar[int]
    hits: int
    misses: int
    writes: int
    updates: int
    deletions: int
    evictions: int
    expirations: int
    def __init__(self, hits: _Optional[int] = ..., misses: _Optional[int] = ..., writes: _Optional[int] = ..., updates: _Optional[int] = ..., deletions: _Optional[int] = ..., evictions: _Optional[int] = ..., expirations: _Optional[int] = ...) -> None: ...

class LevelInfo(_message.Message):
    __slots__ = ("level", "kind", "store", "memory", "stats")
    LEVEL_FIELD_NUMBER: _ClassVar[int]
    KIND_FIELD_NUMBER: _ClassVar[int]
    STORE_FIELD_NUMBER: _ClassVar[int]
    MEMORY_FIELD_NUMBER: _ClassVar[int]
    STATS_FIELD_NUMBER: _ClassVar[int]
    level: int
    kind: str
    store: str
    memory: MemoryInfo
    stats: StatsInfo
    def __init__(self, level: _Optional[int] = ..., kind: _Optional[str] = ..., store: _Optional[str] = ..., memory: _Optional[_Union[MemoryInfo, _Mapping]] = ..., stats: _Optional[_Union[StatsInfo, _Mapping]] = ...) -> None: ...

class NodeInfo(_message.Message):
    __slots__ = ("name", "address", "memory", "stats", "levels")
    NAME_FIELD_NUMBER: _ClassVar[int]
    ADDRESS_FIELD_NUMBER: _ClassVar[int]
    MEMORY_FIELD_NUMBER: _ClassVar[int]
    STATS_FIELD_NUMBER: _ClassVar[int]
    LEVELS_FIELD_NUMBER: _ClassVar[int]
    name: str
    address: str
    memory: MemoryInfo
    stats: StatsInfo
    levels: _containers.RepeatedCompositeFieldContainer[LevelInfo]
    def __init__(self, name: _Optional[str] = ..., address: _Optional[str] = ..., memory: _Optional[_Union[MemoryInfo, _Mapping]] = ..., stats: _Optional[_Union[StatsInfo, _Mapping]] = ..., levels: _Optional[_Iterable[_Union[LevelInfo, _Mapping]]] = ...) -> None: ...

class UnansweredNode(_message.Message):
    __slots__ = ("name", "address", "error")
    NAME_FIELD_NUMBER: _ClassVar[int]
    ADDRESS_FIELD_NUMBER: _ClassVar[int]
    ERROR_FIELD_NUMBER: _ClassVar[int]
    name: str
    address: str
    error: str
    def __init__(self, name: _Optional[str] = ..., address: _Optional[str] = ..., error: _Optional[str] = ...) -> None: ...
