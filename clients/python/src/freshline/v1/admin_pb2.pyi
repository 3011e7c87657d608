from freshline.v1 import info_pb2 as _info_pb2
from google.protobuf import duration_pb2 as _duration_pb2
from google.protobuf.internal import containers as _containers
from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from typing import ClassVar as _ClassVar, Iterable as _Iterable, Mapping as _Mapping, Optional as _Optional, Union as _Union

DESCRIPTOR: _descriptor.FileDescriptor

class CacheDefinition(_message.Message):
    __slots__ = ("name", "access", "inclusion", "ttl", "max_idle", "stats", "source", "levels", "max_value_bytes", "load_timeout", "absent_ttl")
    NAME_FIELD_NUMBER: _ClassVar[int]
    ACCESS_FIELD_NUMBER: _ClassVar[int]
    INCLUSION_FIELD_NUMBER: _ClassVar[int]
    TTL_FIELD_NUMBER: _ClassVar[int]
    MAX_IDLE_FIELD_NUMBER: _ClassVar[int]
    STATS_FIELD_NUMBER: _ClassVar[int]
    SOURCE_FIELD_NUMBER: _ClassVar[int]
    LEVELS_FIELD_NUMBER: _ClassVar[int]
    MAX_VALUE_BYTES_FIELD_NUMBER: _ClassVar[int]
    LOAD_TIMEOUT_FIELD_NUMBER: _ClassVar[int]
    ABSENT_TTL_FIELD_NUMBER: _ClassVar[int]
    name: str
    access: str
    inclusion: str
    ttl: _duration_pb2.Duration
    max_idle: _duration_pb2.Duration
    stats: bool
    source: str
    levels: _containers.RepeatedCompositeFieldContainer[LevelDefinition]
    max_value_bytes: int
    load_timeout: _duration_pb2.Duration
    absent_ttl: _duration_pb2.Duration
    def __init__(self, name: _Optional[str] = ..., access: _Optional[str] = ..., inclusion: _Optional[str] = ..., ttl: _Optional[_Union[_duration_pb2.Duration, _Mapping]] = ..., max_idle: _Optional[_Union[_duration_pb2.Duration, _Mapping]] = ..., stats: bool = ..., source: _Optional[str] = ..., levels: _Optional[_Iterable[_Union[LevelDefinition, _Mapping]]] = ..., max_value_bytes: _Optional[int] = ..., load_timeout: _Optional[_Union[_duration_pb2.Duration, _Mapping]] = ..., absent_ttl: _Optional[_Union[_duration_pb2.Duration, _Mapping]] = ...) -> None: ...

class LevelDefinition(_message.Message):
    __slots__ = ("kind", "store", "max_entries", "max_bytes", "max_ttl", "eviction", "owners", "url", "timeout")
    KIND_FIELD_NUMBER: _ClassVar[int]
    STORE_FIELD_NUMBER: _ClassVar[int]
    MAX_ENTRIES_FIELD_NUMBER: _ClassVar[int]
    MAX_BYTES_FIELD_NUMBER: _ClassVar[int]
    MAX_TTL_FIELD_NUMBER: _ClassVar[int]
    EVICTION_FIELD_NUMBER: _ClassVar[int]
    OWNERS_FIELD_NUMBER: _ClassVar[int]
    URL_FIELD_NUMBER: _ClassVar[int]
    TIMEOUT_FIELD_NUMBER: _ClassVar[int]
    kind: str
    store: str
    max_entries: int
    max_bytes: int
    max_ttl: _duration_pb2.Duration
    eviction: bool
    owners: int
    url: str
    timeout: _duration_pb2.Duration
    def __init__(self, kind: _Optional[str] = ..., store: _Optional[str] = ..., max_entries: _Optional[int] = ..., max_bytes: _Optional[int] = ..., max_ttl: _Optional[_Union[_duration_pb2.Duration, _Mapping]] = ..., eviction: bool = ..., owners: _Optional[int] = ..., url: _Optional[str] = ..., timeout: _Optional[_Union[_duration_pb2.Duration, _Mapping]] = ...) -> None: ...

class ApplyCacheRequest(_message.Message):
    __slots__ = ("cache", "dry_run")
    CACHE_FIELD_NUMBER: _ClassVar[int]
    DRY_RUN_FIELD_NUMBER: _ClassVar[int]
    cache: CacheDefinition
    dry_run: bool
    def __init__(self, cache: _Optional[_Union[CacheDefinition, _Mapping]] = ..., dry_run: bool = ...) -> None: ...

class ApplyCacheResponse(_message.Message):
    __slots__ = ("cache", "previous", "emptied")
    CACHE_FIELD_NUMBER: _ClassVar[int]
    PREVIOUS_FIELD_NUMBER: _ClassVar[int]
    EMPTIED_FIELD_NUMBER: _ClassVar[int]
    cache: CacheDefinition
    previous: CacheDefinition
    emptied: bool
    def __init__(self, cache: _Optional[_Union[CacheDefinition, _Mapping]] = ..., previous: _Optional[_Union[CacheDefinition, _Mapping]] = ..., emptied: bool = ...) -> None: ...

class GetCacheRequest(_message.Message):
    __slots__ = ("cache",)
    CACHE_FIELD_NUMBER: _ClassVar[int]
    cache: str
    def __init__(self, cache: _Optional[str] = ...) -> None: ...

class GetCacheResponse(_message.Message):
    __slots__ = ("cache",)
    CACHE_FIELD_NUMBER: _ClassVar[int]
    cache: CacheDefinition
    def __init__(self, cache: _Optional[_Union[CacheDefinition, _Mapping]] = ...) -> None: ...

class ListCachesRequest(_message.Message):
    __slots__ = ()
    def __init__(self) -> None: ...

class ListCachesResponse(_message.Message):
    __slots__ = ("caches",)
    CACHES_FIELD_NUMBER: _ClassVar[int]
    caches: _containers.RepeatedCompositeFieldContainer[CacheDefinition]
    def __init__(self, caches: _Optional[_Iterable[_Union[CacheDefinition, _Mapping]]] = ...) -> None: ...

class DeleteCacheRequest(_message.Message):
    __slots__ = ("cache",)
    CACHE_FIELD_NUMBER: _ClassVar[int]
    cache: str
    def __init__(self, cache: _Optional[str] = ...) -> None: ...

class DeleteCacheResponse(_message.Message):
    __slots__ = ()
    def __init__(self) -> None: ...

class ListNodesRequest(_message.Message):
    __slots__ = ()
    def __init__(self) -> None: ...

class ListNodesResponse(_message.Message):
    __slots__ = ("nodes", "cluster", "partitions", "unowned_partitions", "moving_partitions", "partitions_short_of_backups")
    NODES_FIELD_NUMBER: _ClassVar[int]
    CLUSTER_FIELD_NUMBER: _ClassVar[int]
    PARTITIONS_FIELD_NUMBER: _ClassVar[int]
    UNOWNED_PARTITIONS_FIELD_NUMBER: _ClassVar[int]
    MOVING_PARTITIONS_FIELD_NUMBER: _ClassVar[int]
    PARTITIONS_SHORT_OF_BACKUPS_FIELD_NUMBER: _ClassVar[int]
    nodes: _containers.RepeatedCompositeFieldContainer[Node]
    cluster: str
    partitions: int
    unowned_partitions: int
    moving_partitions: int
    partitions_short_of_backups: int
    def __init__(self, nodes: _Optional[_Iterable[_Union[Node, _Mapping]]] = ..., cluster: _Optional[str] = ..., partitions: _Optional[int] = ..., unowned_partitions: _Optional[int] = ..., moving_partitions: _Optional[int] = ..., partitions_short_of_backups: _Optional[int] = ...) -> None: ...

class Node(_message.Message):
    __slots__ = ("name", "address", "client_only", "stopping", "partitions", "backups", "lease")
    NAME_FIELD_NUMBER: _ClassVar[int]
    ADDRESS_FIELD_NUMBER: _ClassVar[int]
    CLIENT_ONLY_FIELD_NUMBER: _ClassVar[int]
    STOPPING_FIELD_NUMBER: _ClassVar[int]
    PARTITIONS_FIELD_NUMBER: _ClassVar[int]
    BACKUPS_FIELD_NUMBER: _ClassVar[int]
    LEASE_FIELD_NUMBER: _ClassVar[int]
    name: str
    address: str
    client_only: bool
    stopping: bool
    partitions: int
    backups: int
    lease: _duration_pb2.Duration
    def __init__(self, name: _Optional[str] = ..., address: _Optional[str] = ..., client_only: bool = ..., stopping: bool = ..., partitions: _Optional[int] = ..., backups: _Optional[int] = ..., lease: _Optional[_Union[_duration_pb2.Duration, _Mapping]] = ...) -> None: ...

class FindNodeRequest(_message.Message):
    __slots__ = ("cache", "key")
    CACHE_FIELD_NUMBER: _ClassVar[int]
    KEY_FIELD_NUMBER: _ClassVar[int]
    cache: str
    key: str
    def __init__(self, cache: _Optional[str] = ..., key: _Optional[str] = ...) -> None: ...

class FindNodeResponse(_message.Message):
    __slots__ = ("node", "address", "partition", "backups")
    NODE_FIELD_NUMBER: _ClassVar[int]
    ADDRESS_FIELD_NUMBER: _ClassVar[int]
    PARTITION_FIELD_NUMBER: _ClassVar[int]
    BACKUPS_FIELD_NUMBER: _ClassVar[int]
    node: str
    address: str
    partition: int
    backups: _containers.RepeatedScalarFieldContainer[str]
    def __init__(self, node: _Optional[str] = ..., address: _Optional[str] = ..., partition: _Optional[int] = ..., backups: _Optional[_Iterable[str]] = ...) -> None: ...

class JoinRequest(_message.Message):
    __slots__ = ("node",)
    NODE_FIELD_NUMBER: _ClassVar[int]
    node: str
    def __init__(self, node: _Optional[str] = ...) -> None: ...

class JoinResponse(_message.Message):
    __slots__ = ()
    def __init__(self) -> None: ...

class LeaveRequest(_message.Message):
    __slots__ = ("node",)
    NODE_FIELD_NUMBER: _ClassVar[int]
    node: str
    def __init__(self, node: _Optional[str] = ...) -> None: ...

class LeaveResponse(_message.Message):
    __slots__ = ()
    def __init__(self) -> None: ...
