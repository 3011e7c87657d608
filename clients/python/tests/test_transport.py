import contextlib
import socket
import threading
from pathlib import Path

import pytest
from conftest import done, entered, following, setting

import freshline


class Relay:
    """Forwards TCP to a node. It can lose replies, by cutting the connection, or hold them back."""

    def __init__(self, target):
        host, port = target.rsplit(":", 1)
        self.target = (host, int(port))
        self.cut_at = None
        self.flowing = threading.Event()
        self.flowing.set()
        self.sockets = [socket.create_server(("127.0.0.1", 0))]
        self.address = f"127.0.0.1:{self.sockets[0].getsockname()[1]}"
        threading.Thread(target=self.accept, daemon=True).start()

    def accept(self):
        with contextlib.suppress(OSError):
            while True:
                near, far = self.sockets[0].accept()[0], socket.create_connection(self.target)
                self.sockets += [near, far]
                for route in ((near, far, False), (far, near, True)):
                    threading.Thread(target=self.copy, args=route, daemon=True).start()

    def copy(self, source, sink, replies):
        with contextlib.suppress(OSError):
            while data := source.recv(65536):
                if replies and self.cut_at and self.cut_at in data:
                    self.close()
                self.flowing.wait()
                sink.sendall(data)

    def close(self):
        for each in self.sockets:
            with contextlib.suppress(OSError):
                each.shutdown(socket.SHUT_RDWR)
        self.flowing.set()


@pytest.fixture
def node():
    return setting("FRESHLINE_TEST_ADDRS").split(",")[0]


@pytest.fixture
def relay(node):
    with contextlib.closing(Relay(node)) as relay:
        yield relay
    for each in relay.sockets:
        each.close()


async def test_an_unsent_increment_moves_past_dead_and_silent_nodes(sdk, nowhere, relay, node):
    _, cache = await sdk.cache()
    relay.flowing.clear()
    assert await done(sdk.client([nowhere, relay.address, node]).cache(cache.name).increment("n")) == 1


async def test_a_refused_connection_is_known_to_have_sent_nothing(sdk, nowhere):
    with pytest.raises(freshline.UnavailableError, match="in reach") as caught:
        await done(sdk.client(nowhere, timeout=1).cache().increment("n"))
    assert not isinstance(caught.value, freshline.OutcomeUnknownError)


async def test_an_increment_whose_reply_is_lost_is_not_repeated(sdk, relay, node):
    _, direct = await sdk.cache()
    cache = sdk.client([relay.address, node]).cache(direct.name)
    relay.cut_at = b"\x08\xff\xff\xff\x7f"  # an IncrementResponse of 2**28 - 1
    await done(direct.put("n", b"%d" % (2**28 - 2)))
    with pytest.raises(freshline.OutcomeUnknownError):
        await done(cache.increment("n"))
    assert await done(cache.get("n")) == b"%d" % (2**28 - 1)


async def test_a_read_whose_reply_is_lost_is_repeated_elsewhere(sdk, relay, node):
    _, direct = await sdk.cache()
    relay.cut_at = b"the value"
    await done(direct.put("k", b"the value"))
    assert await done(sdk.client([relay.address, node]).cache(direct.name).get("k")) == b"the value"


async def test_a_watch_moves_to_another_node_and_says_so(sdk, relay, node):
    _, direct = await sdk.cache()
    async with entered(sdk.client([relay.address, node]).cache(direct.name).watch()) as watch:
        relay.close()
        assert [(await following(watch)).kind for _ in range(2)] == [freshline.EventKind.MISSED] * 2
        await done(direct.put("k", b"v"))
        assert (await following(watch)).key == "k"
    assert await following(watch) is None


async def test_a_silent_node_costs_deadlines_and_leases_but_not_fetches(sdk, relay):
    _, direct = await sdk.cache()
    client = sdk.client(relay.address, fetch_timeout=0.5)
    cache = client.cache(direct.name)
    await done(cache.put("k", b"cached"))

    async def commit(lease):
        relay.flowing.clear()
        await sdk.until(lambda: lease.lost)
        lease.check()

    with pytest.raises(freshline.WriteLapsedError):
        await done(cache.update("other", b"v", sdk.callback(commit)))
    with pytest.raises(TimeoutError):
        await done(cache.get("k", timeout=0.1))
    assert await done(cache.fetch("k", lambda _: b"loaded")) == b"loaded"
    relay.flowing.set()
    assert await done(cache.fetch("k", lambda _: b"loaded")) == b"loaded", "the breaker is open"

    async def recovered():
        return await done(cache.fetch("k", lambda _: b"loaded")) == b"cached"

    await sdk.until(recovered)


async def test_tls_and_tokens(sdk):
    address, token = setting("FRESHLINE_TEST_SECURE_ADDR"), setting("FRESHLINE_TEST_TOKEN")
    tls = freshline.TLS(ca=Path(setting("FRESHLINE_TEST_CA")).read_bytes(), server_name="localhost")
    _, cache = await sdk.cache(sdk.client(address, tls=tls, token=token))
    await done(cache.put("k", b"v"))
    assert await done(cache.get_all(all=True)) == {"k": b"v"}
    with pytest.raises(freshline.AuthError):
        await done(sdk.client(address, tls=tls, token="wrong").cache().get("k"))
    with pytest.raises(freshline.UnavailableError):
        await done(sdk.client(address, tls=freshline.TLS(), token=token, timeout=1).cache().get("k"))


async def test_a_reply_may_exceed_the_stock_limit(sdk):
    _, cache = await sdk.cache(max_value_bytes=8 << 20)
    await done(cache.put("k", bytes(5 << 20)))
    assert len(await done(cache.get("k"))) == 5 << 20


async def test_mistakes_are_refused_before_anything_is_sent(sdk, nowhere):
    client = sdk.client(nowhere)
    with pytest.raises(TypeError):
        await done(client.cache().put("k", None))
    with pytest.raises(TypeError):
        await done(client.cache().delete_all("one key"))
    with pytest.raises(freshline.InvalidArgumentError):
        await done(client.cache().delete_all())
    await done(client.close())
    with pytest.raises(freshline.ClosedError):
        await done(client.cache().get("k"))
