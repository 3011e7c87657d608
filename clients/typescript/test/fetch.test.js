import assert from "node:assert/strict";
import { test } from "node:test";

import { codecs } from "freshline";

import { aborted, addresses, connect, eventually, gate, newCache, proxy } from "./cluster.js";

const unused = () => assert.fail("the loader was called");

test("callers on every node share one load (L3)", async (t) => {
  const { name } = await newCache(connect(t), { loadTimeoutMs: 60_000 });
  const caches = addresses.map((address) => connect(t, address).cache(name, codecs.text));
  let loads = 0;
  const fetches = Array.from({ length: 60 }, (_, i) =>
    caches[i % 3].fetch("k", () => `load ${++loads}`, { waitMs: 60_000 }),
  );
  assert.deepEqual(new Set(await Promise.all(fetches)), new Set(["load 1"]));
  assert.equal(loads, 1);
});

test("a cancelled load fails only its caller, and a waiter takes over (L4)", { timeout: 45_000 }, async (t) => {
  const cache = await newCache(connect(t), { loadTimeoutMs: 60_000 });
  const [loading, caller] = [gate(), new AbortController()];
  const load = async (_, signal) => {
    loading.open();
    await aborted(signal);
    signal.throwIfAborted();
  };
  const first = assert.rejects(cache.fetch("k", load, { signal: caller.signal }), { name: "AbortError" });
  await loading.opened;
  const second = cache.fetch("k", () => "row", { waitMs: 60_000 });
  caller.abort();
  await first;
  assert.equal(await second, "row");
});

test("an absent row is cached if asked, and JSON's null is a value (L5)", async (t) => {
  const client = connect(t);
  const cache = client.cache((await newCache(client)).name, codecs.json());
  await cache.fetch("absent", () => undefined, { absentTtlMs: 600_000 });
  assert.equal(await cache.fetch("absent", unused), undefined);
  await cache.fetch("null", () => null);
  assert.equal(await cache.fetch("null", unused), null);
});

test("a value over the limit is returned and counted (L6)", async (t) => {
  const client = connect(t);
  const cache = await newCache(client, { maxValueBytes: 1024n });
  assert.equal(await cache.fetch("k", () => "x".repeat(2000)), "x".repeat(2000));
  assert.deepEqual(client.stats(), { hits: 0, loads: 1, faults: 1 });
});

test("fetch goes to its loader while the cluster is down, and caches again afterwards (L6)", async (t) => {
  const link = await proxy(t);
  const client = connect(t, link.address);
  const cache = await newCache(client);
  link.cut();
  assert.equal(await cache.fetch("k", () => "row"), "row");
  assert.equal(client.stats().faults, 1);
  link.refusing = false;
  await eventually(async () =>
    assert.equal(await cache.fetch("k", unused).catch(() => cache.fetch("k", () => "row").then(() => "miss")), "row"),
  );
});

test("a silent node costs one fetch timeout, not the wait, and opens the breaker", { timeout: 45_000 }, async (t) => {
  const [link, faults] = [await proxy(t), []];
  const cache = await newCache(
    connect(t, link.address, { fetchTimeoutMs: 200, onFault: (error) => faults.push(error) }),
  );
  link.muted = true;
  for (const key of ["a", "b"]) assert.equal(await cache.fetch(key, () => "row", { waitMs: 60_000 }), "row");
  assert.equal(faults.length, 2);
  assert.equal(faults[1], faults[0], "the second fetch asked the node");
});

test("a cached entry of a higher version wins over a load (L8)", async (t) => {
  const cache = await newCache(connect(t));
  const entry = await cache.fetchEntry("k", async () => {
    await cache.update("k", "five", undefined, { version: 5n });
    return { value: "four", version: 4n };
  });
  assert.deepEqual([entry.value, entry.version], ["five", 5n]);
});

test("a load from a snapshot older than the last write is not cached (T8)", async (t) => {
  const cache = await newCache(connect(t));
  const snapshotAt = performance.now();
  await cache.remove("k", () => undefined);
  assert.equal(await cache.fetch("k", () => "old", { snapshotAt }), "old");
  assert.equal(await cache.get("k"), undefined);
});
