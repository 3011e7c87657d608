"""An async test runs twice: on AsyncClient under asyncio, and on Client with no event loop."""

import asyncio
import contextlib
import inspect
import os
import socket
import time
import uuid

import pytest

import freshline
from freshline._runtime import finish


def setting(name):
    if name not in os.environ:
        (pytest.fail if os.environ.get("CI") == "true" else pytest.skip)(f"{name} is not set: run make test")
    return os.environ[name]


async def done(result):
    return await result if inspect.isawaitable(result) else result


@contextlib.asynccontextmanager
async def entered(block):
    async with contextlib.AsyncExitStack() as stack:
        if hasattr(block, "__aenter__"):
            yield await stack.enter_async_context(block)
        else:
            yield stack.enter_context(block)


async def following(iterator):
    return await anext(iterator, None) if hasattr(iterator, "__anext__") else next(iterator, None)


class Sdk:
    def __init__(self, blocking):
        self.blocking = blocking
        self.clients = []

    def client(self, addresses=None, **options):
        kind = freshline.Client if self.blocking else freshline.AsyncClient
        options = {"timeout": 30, "fetch_timeout": 30} | options
        self.clients.append(kind(addresses or setting("FRESHLINE_TEST_ADDRS"), **options))
        return self.clients[-1]

    async def cache(self, client=None, **definition):
        client, name = client or self.client(), f"py-{uuid.uuid4().hex}"
        await done(client.apply_cache({"name": name, "levels": [{"kind": "partitioned"}]} | definition))
        return client, client.cache(name)

    def callback(self, function):
        return (lambda *args: finish(function(*args))) if self.blocking else function

    async def sleep(self, seconds):
        await done(time.sleep(seconds) if self.blocking else asyncio.sleep(seconds))

    async def until(self, condition):
        deadline = time.monotonic() + 30
        while not await done(condition()):
            assert time.monotonic() < deadline, "the condition never held"
            await self.sleep(0.02)


@pytest.fixture(params=["blocking", "asyncio"])
def sdk(request):
    return Sdk(request.param == "blocking")


@pytest.fixture
def aio():
    return Sdk(blocking=False)


@pytest.fixture
def nowhere():
    """An address that refuses connections."""
    with socket.socket() as reserved:
        reserved.bind(("127.0.0.1", 0))
        yield f"127.0.0.1:{reserved.getsockname()[1]}"


@pytest.hookimpl(tryfirst=True)
def pytest_pyfunc_call(pyfuncitem):
    test = pyfuncitem.obj
    if not inspect.iscoroutinefunction(test):
        return None
    arguments = {name: pyfuncitem.funcargs[name] for name in inspect.signature(test).parameters}
    sdk = arguments.get("sdk") or arguments["aio"]

    async def run():
        try:
            await test(**arguments)
        finally:
            for client in sdk.clients:
                await done(client.close())

    (finish if sdk.blocking else asyncio.run)(run())
    return True
