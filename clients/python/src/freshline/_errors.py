"""Typed errors, and their translation from gRPC's."""

from collections.abc import Sequence
from typing import Any

import grpc
from google.protobuf.message import DecodeError
from google.rpc import error_details_pb2, status_pb2


class FreshlineError(Exception):
    """A failed call. `reason` is the node's ErrorInfo reason, or "" if no node gave one."""

    code = grpc.StatusCode.UNKNOWN

    def __init__(self, message: str, reason: str = "") -> None:
        super().__init__(message)
        self.reason = reason


class InvalidArgumentError(FreshlineError, ValueError):
    """The input is bad, or past a limit."""

    code = grpc.StatusCode.INVALID_ARGUMENT


class NotFoundError(FreshlineError):
    """There is no such cache. A missing key is never an error."""

    code = grpc.StatusCode.NOT_FOUND


class FailedPreconditionError(FreshlineError):
    """The cache's definition or state rules the call out."""

    code = grpc.StatusCode.FAILED_PRECONDITION


class WriteLapsedError(FailedPreconditionError):
    """The write no longer guards its targets: the database must not commit."""


class LockLostError(FailedPreconditionError):
    """The transaction's lock is gone, and it has stored nothing."""


class AbortedError(FreshlineError):
    """A lock or an open writer was in the way. A later try may succeed."""

    code = grpc.StatusCode.ABORTED


class ResourceExhaustedError(FreshlineError):
    """The node is overloaded, or the cache is full and may not evict."""

    code = grpc.StatusCode.RESOURCE_EXHAUSTED


class AuthError(FreshlineError):
    """The credentials are missing or wrong, or do not allow the call."""

    code = grpc.StatusCode.UNAUTHENTICATED


class UnavailableError(FreshlineError):
    """A node, an owner or a level is out of reach."""

    code = grpc.StatusCode.UNAVAILABLE


class OutcomeUnknownError(UnavailableError):
    """The change may or may not have been made."""


class DeadlineExceededError(FreshlineError, TimeoutError):
    """Time ran out. A change may have been made."""

    code = grpc.StatusCode.DEADLINE_EXCEEDED


class ClosedError(FreshlineError):
    """The client has been closed."""

    code = grpc.StatusCode.CANCELLED


class NotStoredError(FreshlineError):
    """The transaction committed and the old values are gone, but `keys` were left as misses."""

    keys: Sequence[str] = ()


_BY_REASON: dict[str, type[FreshlineError]] = {
    "WRITE_LAPSED": WriteLapsedError,
    "LOCK_LOST": LockLostError,
    "OUTCOME_UNKNOWN": OutcomeUnknownError,
    "SOURCE_FAILED": FreshlineError,  # its code is the source's own, and says nothing of the cache
}
_BY_CODE: dict[grpc.StatusCode, type[FreshlineError]] = {
    grpc.StatusCode.INVALID_ARGUMENT: InvalidArgumentError,
    grpc.StatusCode.NOT_FOUND: NotFoundError,
    grpc.StatusCode.FAILED_PRECONDITION: FailedPreconditionError,
    grpc.StatusCode.ABORTED: AbortedError,
    grpc.StatusCode.RESOURCE_EXHAUSTED: ResourceExhaustedError,
    grpc.StatusCode.UNAUTHENTICATED: AuthError,
    grpc.StatusCode.PERMISSION_DENIED: AuthError,
    grpc.StatusCode.UNAVAILABLE: UnavailableError,
    grpc.StatusCode.CANCELLED: UnavailableError,  # by a node or a proxy: the SDK's caller never sees its own
    grpc.StatusCode.DEADLINE_EXCEEDED: DeadlineExceededError,
}


def translate(failure: grpc.RpcError) -> FreshlineError:
    reason = _reason(failure.trailing_metadata())
    kind = _BY_REASON.get(reason) or _BY_CODE.get(failure.code(), FreshlineError)
    error = kind(failure.details() or failure.code().name, reason)
    error.code = failure.code()
    return error


def _reason(trailers: Any) -> str:
    info = error_details_pb2.ErrorInfo()
    for name, value in trailers or ():
        if name == "grpc-status-details-bin":
            try:
                for detail in status_pb2.Status.FromString(value).details:
                    if detail.Unpack(info) and info.domain == "freshline.io":
                        return str(info.reason)
            except DecodeError:
                break
    return ""


def bad_input(message: str) -> InvalidArgumentError:
    return InvalidArgumentError(message, "BAD_INPUT")


def out_of_reach(error: FreshlineError) -> bool:
    return isinstance(error, UnavailableError | DeadlineExceededError)
