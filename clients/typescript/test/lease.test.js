import assert from "node:assert/strict";
import { describe, test } from "node:test";
import { setTimeout } from "node:timers/promises";

import { codecs, ConflictError, LeaseLostError, OutcomeUnknownError } from "freshline";

import { aborted, connect, eventually, newCache, proxy } from "./cluster.js";

const WRITE_LEASE = 2000;

describe("leases", { concurrency: true }, () => {
  test("a write stays open beyond its lease, with the targets added to it (T10)", async (t) => {
    const client = connect(t);
    const cache = await newCache(client);
    await client.write([cache.updating("a")], async (write) => {
      await write.add([cache.updating("b")]);
      await setTimeout(2 * WRITE_LEASE);
      for (const key of ["a", "b"]) await assert.rejects(cache.put(key, "v"), { reason: "WRITER_OPEN" });
    });
    await cache.put("b", "v");
  });

  for (const failure of [
    new OutcomeUnknownError("unsure"),
    new Error("query failed", { cause: Object.assign(new Error(), { code: "ECONNRESET" }) }),
  ]) {
    test(`a write that may yet commit stays guarded until it lapses: ${failure.message}`, async (t) => {
      const cache = await newCache(connect(t));
      const began = performance.now();
      await assert.rejects(
        cache.update("k", "new", () => Promise.reject(failure)),
        (error) => error === failure,
      );
      await eventually(() => cache.put("k", "v"));
      assert.ok(performance.now() - began >= WRITE_LEASE);
    });
  }

  test("an updater that is cut off is told to stop", async (t) => {
    const link = await proxy(t);
    const cache = await newCache(connect(t, link.address));
    const updater = async (_key, _value, signal) => {
      link.cut();
      await aborted(signal);
      signal.throwIfAborted();
    };
    await assert.rejects(cache.update("k", "new", updater), { name: "LeaseLostError", reason: "WRITE_LAPSED" });
  });

  test("a lock is renewed beyond its ttl", async (t) => {
    const cache = await newCache(connect(t));
    const work = async (tx) => {
      await setTimeout(5000);
      await assert.rejects(cache.transaction(["k"], assert.fail, { waitMs: 0 }), ConflictError);
      assert.throws(() => tx.put("unlocked", "v"), { reason: "BAD_INPUT" });
      tx.put("k", "v");
    };
    await cache.transaction(["k"], work, { ttlMs: 4000 });
    assert.equal(await cache.get("k"), "v");
  });

  test("a transaction that loses its lock is told, and stores nothing (M6)", async (t) => {
    const link = await proxy(t);
    const cache = await newCache(connect(t, link.address));
    const work = async (tx) => {
      tx.put("k", "v");
      link.cut();
      await aborted(tx.signal);
      link.refusing = false;
    };
    await assert.rejects(cache.transaction(["k"], work, { ttlMs: 2000 }), LeaseLostError);
    assert.equal(await cache.get("k"), undefined);
  });

  test("a lock whose grant is lost is released (M7)", async (t) => {
    const [link, direct] = [await proxy(t), await newCache(connect(t))];
    const cache = connect(t, link.address).cache(direct.name, codecs.text);
    await cache.has("k");
    link.muted = true;
    const caller = new AbortController();
    const lost = assert.rejects(cache.transaction(["k"], assert.fail, { ttlMs: 600_000, signal: caller.signal }), {
      name: "AbortError",
    });
    await eventually(() =>
      assert.rejects(
        direct.transaction(["k"], () => undefined, { waitMs: 0 }),
        ConflictError,
      ),
    );
    caller.abort();
    assert.equal(await direct.transaction(["k"], () => "won"), "won");
    link.cut();
    await lost;
  });

  test("concurrent transactions lose no update (M5)", async (t) => {
    const cache = await newCache(connect(t));
    const add = async (tx) => tx.put("n", String(Number((await tx.get("n")) ?? 0) + 1));
    await Promise.all(Array.from({ length: 6 }, (_, i) => cache.transaction(i === 3 ? "all" : ["n"], add)));
    assert.equal(await cache.get("n"), "6");
  });
});
