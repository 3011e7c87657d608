import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { test } from "node:test";

import {
  AuthError,
  Client,
  ClosedError,
  codecs,
  DeadlineError,
  InvalidArgumentError,
  OutcomeUnknownError,
} from "freshline";

import { addresses, connect, eventually, newCache, proxy } from "./cluster.js";

test("a write goes past an address that cannot be reached", async (t) => {
  const dead = await proxy(t);
  dead.cut();
  const cache = await newCache(connect(t, [dead.address, addresses[0]]));
  assert.equal(await cache.increment("n"), 1n);
});

test("when replies are lost, a read moves on and an increment is not repeated (M10)", async (t) => {
  const [first, second, direct] = [await proxy(t), await proxy(t), await newCache(connect(t))];
  const cache = connect(t, [first.address, second.address]).cache(direct.name, codecs.text);
  second.refusing = true;
  await cache.put("k", "v");
  [first.muted, second.refusing] = [true, false];
  const increment = assert.rejects(cache.increment("n"), OutcomeUnknownError);
  const read = cache.get("k");
  await eventually(async () => assert.equal(await direct.get("n"), "1"));
  first.cut();
  await increment;
  assert.equal(await read, "v");
  assert.equal(await cache.get("n"), "1");
});

test("a call ends at its deadline, with its signal, or when the client is closed", async (t) => {
  const link = await proxy(t);
  const client = connect(t, link.address);
  const cache = await newCache(client);
  link.muted = true;
  await assert.rejects(cache.get("k", { timeoutMs: 50 }), DeadlineError);
  await assert.rejects(cache.get("k", { signal: AbortSignal.timeout(50) }), { name: "TimeoutError" });
  const pending = cache.get("k");
  client.close();
  await assert.rejects(pending, ClosedError);
});

test("a value above gRPC's usual 4 MiB comes back whole", async (t) => {
  const client = connect(t);
  const cache = client.cache((await newCache(client, { maxValueBytes: 8n << 20n })).name);
  const value = Buffer.alloc(6 << 20, "abc");
  await cache.put("k", value);
  assert.ok(value.equals(await cache.get("k")));
});

test("TLS and tokens are checked", async (t) => {
  const { FRESHLINE_TEST_SECURE_ADDR: address, FRESHLINE_TEST_CA: caFile, FRESHLINE_TEST_TOKEN: token } = process.env;
  const tls = { ca: readFileSync(caFile), serverName: "localhost" };
  assert.ok((await connect(t, address, { tls, token }).cache("default", codecs.text).put("ts", "v")).stored);
  await assert.rejects(connect(t, address, { tls, token: "wrong" }).cache().get("ts"), AuthError);
  const untrusting = connect(t, address, { tls: { serverName: "localhost" }, token, timeoutMs: 300 });
  await eventually(() => assert.rejects(untrusting.cache().get("ts"), /certificate/));
});

test("bad input is refused before anything is sent", async (t) => {
  assert.throws(() => new Client("no-port"), InvalidArgumentError);
  assert.throws(() => new Client("node.invalid:7420", { token: "secret" }), /in the clear/);
  const link = await proxy(t);
  link.cut();
  const cache = connect(t, link.address).cache();
  const value = new Uint8Array(1);
  for (const call of [
    () => cache.get("\ud800"),
    () => cache.fetch("k".repeat(4097), assert.fail),
    () => cache.put("k", "text"),
    () => cache.put("k", value, { ttlMs: NaN }),
    () => cache.increment("k", 1n << 63n),
    () => cache.update("k", value, assert.fail, { version: 1n << 63n }),
  ]) {
    await assert.rejects(call, InvalidArgumentError);
  }
});

test("closing a watch ends its loop", async (t) => {
  const watch = await (await newCache(connect(t))).watch();
  const next = watch[Symbol.asyncIterator]().next();
  watch.close();
  assert.ok((await next).done);
});
