"""One channel to one node."""

import asyncio
import contextlib
from collections.abc import Iterator
from typing import Any

import grpc
from google.protobuf.message import Message

from ._errors import ClosedError, FreshlineError, out_of_reach, translate
from ._runtime import Runtime
from ._values import TLS
from .v1 import admin_pb2, cache_pb2, key_value_pb2, lock_pb2

_OPTIONS = (
    ("grpc.max_receive_message_length", 40 << 20),
    ("grpc.initial_reconnect_backoff_ms", 100),
    ("grpc.max_reconnect_backoff_ms", 1000),
    ("grpc.keepalive_time_ms", 10_000),
    ("grpc.keepalive_timeout_ms", 5000),
    ("grpc.http2.ping_timeout_ms", 5000),
    ("grpc.http2.max_pings_without_data", 0),
    # A retry policy published in DNS could repeat a call that must not be repeated.
    ("grpc.service_config_disable_resolution", 1),
)

# Every method has a request type of its own, so a request says where it goes.
_PATHS = {
    method.input_type.full_name: f"/{service.full_name}/{method.name}"
    for module in (admin_pb2, cache_pb2, key_value_pb2, lock_pb2)
    for service in module.DESCRIPTOR.services_by_name.values()
    for method in service.methods
}


def closed_error() -> ClosedError:
    return ClosedError("the client is closed", "CANCELED")


class Link:
    def __init__(self, runtime: Runtime, address: str, tls: TLS | None, token: str | None) -> None:
        self.proven = False  # a node answered the last call
        self._runtime = runtime
        self._closed = False
        self._metadata = (("authorization", f"Bearer {token}"),) if token else ()
        if tls is None:
            self._channel = runtime.grpc.insecure_channel(address, _OPTIONS)
        else:
            name = (("grpc.ssl_target_name_override", tls.server_name),) if tls.server_name else ()
            credentials = grpc.ssl_channel_credentials(tls.ca, tls.key, tls.cert)
            self._channel = runtime.grpc.secure_channel(address, credentials, _OPTIONS + name)

    async def probe(self, timeout: float) -> FreshlineError | None:
        """Returns why the node is out of reach, if it is."""
        try:
            await self._unary("/grpc.health.v1.Health/Check", b"", timeout)
        except FreshlineError as error:
            return error if out_of_reach(error) else None
        return None

    async def call(self, request: Message, timeout: float) -> bytes:
        return await self._unary(_PATHS[request.DESCRIPTOR.full_name], request.SerializeToString(), timeout)

    def open(self, request: Message, timeout: float | None) -> Any:
        with self._translating():
            method = self._channel.unary_stream(_PATHS[request.DESCRIPTOR.full_name])
            return method(request.SerializeToString(), timeout=timeout, metadata=self._metadata)

    async def read(self, stream: Any) -> bytes | None:
        with self._translating():
            message: bytes | None = await self._runtime.read(stream)
            return message

    async def close(self) -> None:
        self._closed = True
        await self._runtime.result(self._channel.close())

    async def _unary(self, path: str, request: bytes, timeout: float) -> bytes:
        with self._translating():
            call = self._channel.unary_unary(path)(request, timeout=timeout, metadata=self._metadata)
            reply: bytes = await self._runtime.result(call)
            return reply

    @contextlib.contextmanager
    def _translating(self) -> Iterator[None]:
        try:
            yield
        except (Exception, asyncio.CancelledError) as failure:
            if self._closed:  # gRPC reports a closed channel in four ways, a cancellation among them
                raise closed_error() from None
            if not isinstance(failure, grpc.RpcError):
                raise
            error = translate(failure)
            self.proven = bool(error.reason)
            raise error from None
        self.proven = True
