"""Whether an exception from a database's commit leaves its outcome open."""

import re

import grpc

from ._errors import UnavailableError

# Drivers share no base class, but DB-API fixes some names and custom the rest. A
# false match only keeps a key uncached for a lease.
_DOUBTFUL_NAME = re.compile("Operational|Interface|Connect|Network|Transport|Protocol|Timeout|Cancel")
_DOUBTFUL = (OSError, EOFError, grpc.RpcError, UnavailableError)


def may_yet_commit(error: BaseException) -> bool:
    pending: list[object] = [error]
    seen: set[int] = set()
    while pending:
        link = pending.pop()
        if isinstance(link, BaseException) and id(link) not in seen:
            if _doubtful(link):
                return True
            seen.add(id(link))
            pending += [link.__cause__, link.__context__]
            if isinstance(group := getattr(link, "exceptions", None), tuple):
                pending += group
    return False


def _doubtful(error: BaseException) -> bool:
    return (
        not isinstance(error, Exception)
        or isinstance(error, _DOUBTFUL)
        or type(error).__name__ == "DatabaseError"  # the driver did not say which kind
        or any(_DOUBTFUL_NAME.search(kind.__name__) for kind in type(error).__mro__)
    )
