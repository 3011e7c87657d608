// It kills a node, so it runs alone and last.
import assert from "node:assert/strict";
import { test } from "node:test";

import { addresses, connect, eventually, newCache, proxy } from "./cluster.js";

test("calls and watches move on when their node is killed", { timeout: 120_000 }, async (t) => {
  const spare = await proxy(t, addresses[0]);
  spare.refusing = true;
  const cache = await newCache(connect(t, [addresses[2], spare.address]));
  const events = (await cache.watch())[Symbol.asyncIterator]();
  spare.refusing = false;
  process.kill(Number(process.env.FRESHLINE_TEST_PIDS.split(",")[2]), "SIGKILL");

  assert.equal((await events.next()).value.kind, "missed");
  assert.equal(await cache.get("k"), undefined);
  for (let event; event?.reason !== "the watch is in place again";) event = (await events.next()).value;
  await eventually(async () => {
    await cache.put("k", "v");
    assert.equal((await events.next()).value.key, "k");
  });
});
