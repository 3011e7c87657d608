import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { test } from "node:test";

import { FreshlineError } from "freshline";

import { connect, eventually, newCache } from "./cluster.js";

const file = JSON.parse(readFileSync(new URL("../../scenarios.json", import.meta.url), "utf8"));
assert.equal(file.version, 1);

const latin1 = {
  encode: (text) => Buffer.from(text, "latin1"),
  decode: (bytes) => Buffer.from(bytes).toString("latin1"),
};

class CallbackError extends Error {}

const big = (number) => (number === undefined ? undefined : BigInt(number));
const selector = ({ keys, prefix, tags, all }) => ({ keys, prefix, tags, all });

const calls = {
  put: (cache, step, { state }) =>
    cache.put(step.key, step.value, {
      ttlMs: step.ttl,
      keepTtl: step.keep_ttl,
      tags: step.tags,
      ifAbsent: step.if === "absent",
      ifPresent: step.if === "present",
      ifRevision: step.if === "revision" ? state.revision : undefined,
    }),
  put_all: async (cache, step) => ({
    stored: await cache.putAll(Object.entries(step.entries), { ifAbsent: step.if === "absent" }),
  }),
  async get(cache, step, { state }) {
    const entry = await cache.getEntry(step.key);
    if (entry) state.revision = entry.revision;
    return { value: entry?.value ?? null, version: entry?.version === undefined ? null : Number(entry.version) };
  },
  take: async (cache, step) => ({ value: (await cache.take(step.key)) ?? null }),
  has: async (cache, step) => ({ found: await cache.has(step.key) }),
  touch: async (cache, step) => ({ found: await cache.touch(step.key) }),
  async ttl(cache, step) {
    const ms = await cache.ttl(step.key);
    return { found: ms !== undefined, minutes: Number.isFinite(ms) ? Math.ceil(ms / 60_000) : null };
  },
  expire: async (cache, step) => ({ found: await cache.expire(step.key, step.ttl ?? Infinity) }),
  increment: async (cache, step) => ({
    sum: String(await cache.increment(step.key, big(step.delta), { initial: big(step.initial) })),
  }),
  get_all: async (cache, step) => ({ entries: Object.fromEntries(await cache.getAll(selector(step))) }),
  async scan(cache, step) {
    const entries = {};
    for await (const { key, value } of cache.scan(selector(step), { pageSize: step.page_size })) {
      assert.ok(!(key in entries), `${key} came twice`);
      entries[key] = value;
    }
    return { entries };
  },
  count_all: async (cache, step) => ({ count: Number(await cache.countAll(selector(step))) }),
  delete_all: async (cache, step) => ({ count: Number(await cache.deleteAll(selector(step))) }),
  invalidate: (cache, step) => cache.invalidate(selector(step)),
  async fetch(cache, step, { callback }) {
    const load = () => callback().then(() => step.load ?? undefined);
    return { value: (await cache.fetch(step.key, load, { tags: step.tags })) ?? null };
  },
  update: (cache, step, { callback }) => cache.update(step.key, step.value, callback, { version: big(step.version) }),
  remove: (cache, step, { callback }) => cache.remove(step.key, callback, { version: big(step.version) }),
  write: (cache, step, { callback, state }) =>
    state.client.write([step.tag ? cache.tagged(step.tag) : cache.updating(step.key)], async (write) => {
      await callback();
      if (step.value !== undefined) await write.committed(cache.written(step.key, step.value));
    }),
  transaction: (cache, step, { callback }) =>
    cache.transaction(step.keys, async (tx) => {
      for (const [key, value] of Object.entries(step.puts ?? {})) tx.put(key, value);
      for (const key of step.deletes ?? []) tx.delete(key);
      const entries = {};
      for (const key of step.keys) entries[key] = (await tx.get(key)) ?? null;
      await callback();
      return { entries };
    }),
  async watch(cache, step, { callback }) {
    const watch = await cache.watch({ prefix: step.prefix, withValues: true, signal: AbortSignal.timeout(60_000) });
    await callback();
    const events = [];
    for await (const { kind, key, value } of watch) {
      if (events.push([kind, key, value].filter((part) => part !== undefined).join(" ")) === step.count) break;
    }
    return { events };
  },
};

async function runStep(state, step) {
  let called = false;
  const callback = async () => {
    called = true;
    await runSteps(state, step.inside ?? []);
    if (step.fail) throw new CallbackError();
  };
  let result;
  try {
    result = await calls[step.do](state.client.cache(step.cache ?? state.name, latin1), step, { state, callback });
  } catch (error) {
    if (!step.want?.error || !(error instanceof CallbackError || error instanceof FreshlineError)) throw error;
    result = { error: error instanceof CallbackError ? "callback" : `${error.code}/${error.reason}` };
  }
  for (const [field, want] of Object.entries(step.want ?? {})) {
    const got = { ...result, called }[field];
    assert.deepEqual(got, want, `${JSON.stringify(step)}: ${field} is ${JSON.stringify(got)}`);
  }
}

async function runSteps(state, steps) {
  for (const step of steps) await (step.eventually ? eventually(() => runStep(state, step)) : runStep(state, step));
}

for (const { name, access, steps } of file.scenarios) {
  test(name, async (t) => {
    const client = connect(t);
    await runSteps({ client, name: (await newCache(client, { access })).name }, steps);
  });
}
