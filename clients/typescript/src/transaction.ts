import { randomBytes } from "node:crypto";

import type { Codec } from "./codecs.js";
import type { Core } from "./core.js";
import {
  badInput,
  DeadlineError,
  FreshlineError,
  LeaseLostError,
  NotStoredError,
  OutcomeUnknownError,
} from "./errors.js";
import { CacheService } from "./gen/freshline/v1/cache_pb.js";
import { LockService } from "./gen/freshline/v1/lock_pb.js";
import { checkKey, checkTags, checkTimeout, checkValue, lifetime, toDuration, toMs } from "./input.js";
import { Lease } from "./lease.js";
import type { CallOptions, StoreOptions, TransactionOptions } from "./types.js";

const DEFAULT_WAIT = 30_000;

/** Reads and writes the locked keys, until the transaction's function returns. */
export interface Transaction<T> {
  /** Higher than that of every earlier transaction on any of the same keys. */
  readonly fence: bigint;
  /** Aborted with the caller's signal, or when the lock is about to be lost. */
  readonly signal: AbortSignal;
  /** Returns a key's value, with the transaction's own writes applied. */
  get(key: string): Promise<T | undefined>;
  /** Stores a value at the commit. */
  put(key: string, value: T, options?: StoreOptions): void;
  /** Removes a key at the commit. */
  delete(key: string): void;
}

type Keys = readonly string[] | "all";

interface Put {
  key: string;
  value: Uint8Array;
  ttl: ReturnType<typeof lifetime>;
  tags: string[];
}

/** @internal */
export async function transact<T, R>(
  core: Core,
  cache: string,
  codec: Codec<T>,
  keys: Keys,
  work: (tx: Transaction<T>) => R | PromiseLike<R>,
  options: TransactionOptions,
): Promise<R> {
  const { transport } = core;
  const locked = keys === "all" ? undefined : new Set(keys.map(checkKey));
  const { lockToken, fence, ttl, sent: asked } = await acquire(core, cache, locked, options);
  const renew = async (call: CallOptions) =>
    toMs((await transport.repeat(LockService.method.renew, { lockToken }, call)).ttl) ?? 0;
  const writes = new Map<string, Put | undefined>();
  let lease: Lease | undefined;
  let open = true;
  let committed = false;
  const usable = (key: string) => {
    if (!open) throw new LeaseLostError("FAILED_PRECONDITION", "LOCK_LOST", "the transaction has ended");
    if (locked?.has(key) === false)
      throw badInput(`the transaction has not locked the key ${JSON.stringify(key.slice(0, 100))}`);
    return checkKey(key);
  };
  try {
    let [sent, termMs] = [asked, toMs(ttl) ?? 0];
    // The lock began at some time during the wait. After a long one, that says too little.
    if (performance.now() - sent > termMs / 4)
      [sent, termMs] = [performance.now(), await renew({ signal: options.signal })];
    lease = new Lease(sent, termMs, "LOCK_LOST", renew, options.signal);
    const { signal } = lease;
    const result = await work({
      fence,
      signal,
      async get(key) {
        if (writes.has(usable(key))) {
          const put = writes.get(key);
          return put && codec.decode(new Uint8Array(put.value));
        }
        const reply = await transport.repeat(CacheService.method.get, { cache, key }, { signal });
        return reply.found ? codec.decode(reply.value) : undefined;
      },
      put(key, value, { ttlMs, tags } = {}) {
        const copy = new Uint8Array(checkValue(codec.encode(value)));
        writes.set(usable(key), { key, value: copy, ttl: lifetime(ttlMs), tags: checkTags(tags) });
      },
      delete(key) {
        writes.set(usable(key), undefined);
      },
    });
    open = false;
    lease.check();
    const notStored = await commit(core, lockToken, writes);
    committed = true;
    if (notStored.length > 0) throw new NotStoredError(notStored);
    return result;
  } catch (error) {
    // Work that was told to stop fails in its own words, which would hide why.
    throw open && lease?.signal.reason instanceof LeaseLostError ? lease.signal.reason : error;
  } finally {
    open = false;
    lease?.stop();
    if (!committed)
      await transport.repeat(LockService.method.release, { lockToken }, { failFast: true }).catch(core.absorb);
  }
}

/** Also returns when the request that won the lock was sent. */
function acquire(
  core: Core,
  cache: string,
  keys: Set<string> | undefined,
  { signal, ttlMs, waitMs = DEFAULT_WAIT }: TransactionOptions,
) {
  const { transport } = core;
  const giveUp = performance.now() + checkTimeout("waitMs", waitMs);
  const lock = { cache, keys: [...(keys ?? [])], all: !keys, ttl: lifetime(ttlMs) };
  signal?.throwIfAborted();
  return transport.retry({ signal, timeoutMs: waitMs + transport.timeoutMs }, async (timeoutMs) => {
    const sent = performance.now();
    const request = { ...lock, wait: toDuration(Math.max(giveUp - sent, 0)), lockId: randomBytes(16) };
    try {
      return { ...(await transport.once(LockService.method.acquire, request, { signal, timeoutMs })), sent };
    } catch (error) {
      if (!(error instanceof FreshlineError) || error instanceof OutcomeUnknownError || error.reason === "") {
        // No node has answered, so the lock may have been granted.
        await transport
          .repeat(LockService.method.release, { unanswered: request }, { failFast: true })
          .catch(core.absorb);
      }
      throw error;
    }
  });
}

/** It takes no signal: a node finishes a commit that it has begun, whether or not the caller stays. */
async function commit(core: Core, lockToken: Uint8Array, writes: Map<string, Put | undefined>): Promise<string[]> {
  const puts = [...writes.values()].filter((put) => put !== undefined);
  const deletes = [...writes.keys()].filter((key) => !writes.get(key));
  try {
    return (await core.transport.once(LockService.method.commit, { lockToken, puts, deletes })).notStored;
  } catch (cause) {
    if (!(cause instanceof DeadlineError || (cause instanceof FreshlineError && cause.code === "CANCELLED")))
      throw cause;
    throw new OutcomeUnknownError(`the commit may or may not have been made: ${cause.message}`, { cause });
  }
}
