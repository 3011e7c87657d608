"""The scenarios that every SDK runs."""

import json
import math
from pathlib import Path

import pytest
from conftest import done, entered, following

import freshline

FILE = json.loads((Path(__file__).parents[2] / "scenarios.json").read_text(encoding="utf-8"))


class CallbackError(Exception):
    pass


def raw(value):
    return None if value is None else value.encode("latin-1")


def text(value):
    return None if value is None else value.decode("latin-1")


class Run:
    def __init__(self, sdk, client, name):
        self.sdk, self.client, self.name = sdk, client, name
        self.revision = None

    async def steps(self, steps):
        for step in steps:
            await self.step(step)

    async def step(self, step):
        want = {"error": None} | step.get("want", {})

        async def matches():
            result = {"error": None, "called": False}
            try:
                result |= await self.call(step, result) or {}
            except freshline.FreshlineError as error:
                result["error"] = f"{error.code.name}/{error.reason}"
            except CallbackError:
                result["error"] = "callback"
            got = {name: result.get(name, "missing") for name in want}
            assert got == want or step.get("eventually"), (step, result)
            return got == want

        await self.sdk.until(matches)

    async def call(self, step, result):
        cache, key, value = (
            self.client.cache(step.get("cache", self.name)),
            step.get("key"),
            raw(step.get("value")),
        )
        ttl = step["ttl"] / 1000 if "ttl" in step else None
        tags, version = step.get("tags", ()), step.get("version")
        selector = {name: step[name] for name in ("keys", "prefix", "all") if name in step}
        condition = (
            {f"if_{step['if']}": self.revision if step["if"] == "revision" else True} if "if" in step else {}
        )

        async def inside(*_):
            result["called"] = True
            await self.steps(step.get("inside", ()))
            if step.get("fail"):
                raise CallbackError
            return raw(step.get("load"))

        callback = self.sdk.callback(inside)
        match step["do"]:
            case "put":
                put = cache.put(
                    key, value, ttl=ttl, keep_ttl=step.get("keep_ttl", False), tags=tags, **condition
                )
                return {"stored": await done(put)}
            case "put_all":
                values = {k: raw(v) for k, v in step["entries"].items()}
                return {"stored": await done(cache.put_all(values, **condition))}
            case "get":
                if (entry := await done(cache.get_entry(key))) is None:
                    return {"value": None, "version": None}
                self.revision = entry.revision
                return {"value": text(entry.value), "version": entry.version}
            case "take":
                return {"value": text(await done(cache.take(key)))}
            case "has" | "touch":
                return {"found": await done(getattr(cache, step["do"])(key))}
            case "ttl":
                left = await done(cache.ttl(key))
                return {
                    "found": left is not None,
                    "minutes": None if left in (None, math.inf) else math.ceil(left / 60),
                }
            case "expire":
                return {"found": await done(cache.expire(key, ttl))}
            case "increment":
                return {
                    "sum": str(
                        await done(
                            cache.increment(key, int(step["delta"]), initial=int(step.get("initial", 0)))
                        )
                    )
                }
            case "get_all":
                return {"entries": {k: text(v) for k, v in (await done(cache.get_all(**selector))).items()}}
            case "scan":
                scan, entries = cache.scan(**selector, page_size=step.get("page_size", 0)), {}
                while entry := await following(scan):
                    assert entry.key not in entries
                    entries[entry.key] = text(entry.value)
                return {"entries": entries}
            case "count_all" | "delete_all":
                return {"count": await done(getattr(cache, step["do"])(**selector))}
            case "invalidate":
                await done(cache.invalidate(*step.get("keys", ()), tags=tags, all=step.get("all", False)))
            case "fetch":
                return {"value": text(await done(cache.fetch(key, callback, tags=tags)))}
            case "update":
                await done(cache.update(key, value, callback, version=version))
            case "remove":
                await done(cache.remove(key, callback, version=version))
            case "write":
                target = cache.tagged(step["tag"]) if "tag" in step else cache.updating(key)
                async with entered(self.client.write(target)) as write:
                    if value is not None:
                        write.set(target, value)
                    await inside()
            case "transaction":
                async with entered(cache.transaction(step["keys"])) as tx:
                    for k, v in step.get("puts", {}).items():
                        tx.put(k, raw(v))
                    for k in step.get("deletes", ()):
                        tx.delete(k)
                    entries = {k: text(await done(tx.get(k))) for k in step["keys"]}
                    await inside()
                return {"entries": entries}
            case "watch":
                async with entered(cache.watch(step["prefix"], with_values=True)) as watch:
                    await inside()
                    events = [await following(watch) for _ in range(step["count"])]
                return {"events": [f"{e.kind.name.lower()} {e.key} {text(e.value)}".strip() for e in events]}
            case unknown:
                pytest.fail(f"unknown call {unknown}")
        return None


@pytest.mark.parametrize("scenario", FILE["scenarios"], ids=lambda scenario: scenario["name"])
async def test_scenario(sdk, scenario):
    assert FILE["version"] == 1
    client, cache = await sdk.cache(access=scenario.get("access", "read_write"))
    await Run(sdk, client, cache.name).steps(scenario["steps"])
