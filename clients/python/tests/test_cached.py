import datetime
import hashlib
from decimal import Decimal

import pytest
from conftest import done

from freshline import JSON, AsyncClient, Client, cached


def lookup(a, b=2, **rest):
    return a, b, rest


def key(*args, **kwargs):
    return cached(Client().cache())(lookup).key(*args, **kwargs)


async def test_a_function_runs_once_until_it_is_invalidated(sdk):
    _, cache = await sdk.cache()
    calls = []

    async def find(user):
        calls.append(user)
        return {"id": user} if user else None

    find = cached(cache, name="find")(sdk.callback(find))
    assert [await done(find(user)) for user in (1, 0, 1, 0)] == [{"id": 1}, None] * 2
    await done(find.invalidate(1))
    await done(find(1))
    assert calls == [1, 0, 1]
    assert await done(cache.get(find.key(1))) == b'{"id":1}'


def test_the_key_format_is_fixed():
    digest = hashlib.sha256(b'["dict",[["a","x"],["b",2],["rest",["dict",[]]]]]').hexdigest()
    assert key("x") == f"test_cached.lookup:v1:{digest}"


def test_spellings_of_one_call_share_a_key():
    assert key(1) == key(1, 2) == key(b=2, a=1)
    assert key({"x": 1, "y": 2}, p=1, q=2) == key({"y": 2, "x": 1}, q=2, p=1)


def test_different_arguments_have_different_keys():
    values = [1, 1.0, True, "1", b"1", Decimal(1), None, "None", [1], (1,), {1}, {1: 1}, {"1": 1}]
    values += [["a", "b"], ["a,b"], ["list", [1]], datetime.date(2020, 1, 1), "2020-01-01", "\ud800"]
    assert len({key(value) for value in values}) == len(values)


def test_what_would_be_ambiguous_is_refused():
    with pytest.raises(TypeError, match="key function"):
        key(object())
    with pytest.raises(TypeError, match="a name"):
        cached(Client().cache())(lambda: 1)
    with pytest.raises(TypeError, match="async function"):
        cached(AsyncClient().cache())(lookup)
    for result in ((1, 2), {1: 2}):
        with pytest.raises(TypeError, match="codec"):
            JSON.encode(result)
