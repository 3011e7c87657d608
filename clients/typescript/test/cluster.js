import assert from "node:assert/strict";
import { randomUUID } from "node:crypto";
import { once } from "node:events";
import net from "node:net";
import { setTimeout } from "node:timers/promises";

import { Client, codecs } from "freshline";

assert.ok(process.env.FRESHLINE_TEST_ADDRS, "these tests need a cluster: run them with make test");
export const addresses = process.env.FRESHLINE_TEST_ADDRS.split(",");

/** Returns a client that is closed with the test. Its timeouts allow for a loaded machine. */
export function connect(t, to = addresses, options = {}) {
  const client = new Client(to, { timeoutMs: 30_000, fetchTimeoutMs: 30_000, ...options });
  t.after(() => client.close());
  return client;
}

/** Creates a cache of text. */
export async function newCache(client, definition = {}) {
  const name = `ts-${randomUUID()}`;
  await client.applyCache({ name, levels: [{ kind: "partitioned" }], ...definition });
  return client.cache(name, codecs.text);
}

export async function eventually(check) {
  for (const deadline = performance.now() + 30_000; ; await setTimeout(20)) {
    try {
      return await check();
    } catch (error) {
      if (performance.now() > deadline) throw error;
    }
  }
}

export function gate() {
  let open;
  const opened = new Promise((resolve) => (open = resolve));
  return { open, opened };
}

export const aborted = (signal) => (signal.aborted ? Promise.resolve() : once(signal, "abort"));

/** Forwards to a node. While `muted` it drops the node's replies; `cut` ends its connections and refuses new ones. */
export async function proxy(t, to = addresses[0]) {
  const sockets = new Set();
  const [host, port] = to.split(":");
  const state = { muted: false, refusing: false, address: "", cut };
  function cut() {
    state.refusing = true;
    for (const socket of sockets) socket.destroy();
  }
  const server = net.createServer((near) => {
    if (state.refusing) return near.destroy();
    const far = net.connect(Number(port), host);
    near.pipe(far);
    far.on("data", (data) => state.muted || near.write(data));
    for (const socket of [near, far]) {
      sockets.add(socket.setNoDelay());
      socket.on("error", () => undefined).on("close", () => [near, far].forEach((end) => end.destroy()));
    }
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  state.address = `127.0.0.1:${server.address().port}`;
  t.after(() => {
    cut();
    server.close();
  });
  return state;
}
