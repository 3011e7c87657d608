import { change } from "./change.js";
import type { Codec } from "./codecs.js";
import type { Core } from "./core.js";
import { entryOf, Fetch } from "./fetch.js";
import { CacheService } from "./gen/freshline/v1/cache_pb.js";
import { KeyValueService, type Failure } from "./gen/freshline/v1/key_value_pb.js";
import { checkKey, checkTag, checkTags, checkText, checkValue, checkVersion, lifetime, toMs } from "./input.js";
import { transact, type Transaction } from "./transaction.js";
import type { Transport } from "./transport.js";
import type {
  CallOptions,
  Entry,
  FetchOptions,
  LevelOptions,
  Loaded,
  Loader,
  PutOptions,
  QueryOptions,
} from "./types.js";
import type { ScanOptions, Selector, StoreOptions, TransactionOptions, VersionOptions, Watch } from "./types.js";
import { watch } from "./watch.js";
import type { Target, Written } from "./write.js";

const caching = CacheService.method;
const keyValue = KeyValueService.method;

/** A named cache whose values are of type T. A miss is `undefined`, never an error. */
export class Cache<T> {
  readonly name: string;
  readonly #core: Core;
  readonly #transport: Transport;
  readonly #codec: Codec<T>;

  /** @internal */
  constructor(core: Core, name: string, codec: Codec<T>) {
    this.name = name;
    this.#core = core;
    this.#transport = core.transport;
    this.#codec = codec;
  }

  async get(key: string, options?: LevelOptions): Promise<T | undefined> {
    return (await this.getEntry(key, options))?.value;
  }

  async getEntry(key: string, options?: LevelOptions): Promise<Entry<T> | undefined> {
    const reply = await this.#transport.repeat(caching.get, this.#at(key, options), options);
    return reply.found ? entryOf(this.#codec, reply) : undefined;
  }

  /** Stores a value, unless the condition in the options does not hold. */
  async put(key: string, value: T, options: PutOptions = {}): Promise<{ stored: boolean; revision: bigint }> {
    const { keepTtl, ifAbsent, ifPresent, ifRevision, level } = options;
    const request = { ...this.#stored(key, value, options), level, keepTtl, ifAbsent, ifPresent, ifRevision };
    const { stored, revision } = await this.#transport.once(keyValue.put, request, options);
    return { stored, revision };
  }

  /** Stores many values. With `ifAbsent` it stores all or none, and says which. */
  async putAll(
    values: Iterable<readonly [string, T]>,
    options: LevelOptions & StoreOptions & { ifAbsent?: boolean } = {},
  ): Promise<boolean> {
    const entries = Array.from(values, ([key, value]) => this.#stored(key, value, options));
    const request = { cache: this.name, entries, level: options.level, ifAbsent: options.ifAbsent };
    return (await this.#transport.once(keyValue.putAll, request, options)).stored;
  }

  /** Removes a key and returns its value. Of several callers, one gets it. */
  async take(key: string, options?: LevelOptions): Promise<T | undefined> {
    const reply = await this.#transport.once(keyValue.take, this.#at(key, options), options);
    return reply.found ? this.#codec.decode(reply.value) : undefined;
  }

  async has(key: string, options?: LevelOptions): Promise<boolean> {
    return (await this.#transport.repeat(keyValue.has, this.#at(key, options), options)).found;
  }

  /** Returns the milliseconds that an entry has left: `Infinity` if it does not expire. */
  async ttl(key: string, options?: LevelOptions): Promise<number | undefined> {
    const reply = await this.#transport.repeat(keyValue.getTtl, this.#at(key, options), options);
    return reply.found ? (toMs(reply.ttl) ?? Infinity) : undefined;
  }

  /** Resets an entry's idle time, and says whether there was an entry. */
  async touch(key: string, options?: LevelOptions): Promise<boolean> {
    return (await this.#transport.repeat(keyValue.touch, this.#at(key, options), options)).found;
  }

  /** Gives an entry a new lifetime, or with `Infinity` none, and says whether there was an entry. */
  async expire(key: string, ttlMs: number, options?: LevelOptions): Promise<boolean> {
    const request = { ...this.#at(key, options), ttl: ttlMs === Infinity ? undefined : lifetime(ttlMs) };
    return (await this.#transport.once(keyValue.expire, request, options)).found;
  }

  /** Adds to a counter, which is stored as decimal text whatever the codec. */
  async increment(
    key: string,
    delta = 1n,
    options: CallOptions & { initial?: bigint; ttlMs?: number } = {},
  ): Promise<bigint> {
    const request = { ...this.#at(key), delta, initial: options.initial, ttl: lifetime(options.ttlMs) };
    return (await this.#transport.once(keyValue.increment, request, options)).value;
  }

  /** Drops entries from every level and near cache, and cancels their loads. It leaves the source alone. */
  async invalidate(
    what: string | { keys: readonly string[] } | { tags: readonly string[] } | { all: true },
    options?: CallOptions,
  ): Promise<void> {
    const { keys, tags, all }: { keys?: readonly string[]; tags?: readonly string[]; all?: true } =
      typeof what === "string" ? { keys: [what] } : what;
    await this.#transport.repeat(
      caching.invalidate,
      { cache: this.name, keys: keys?.map(checkKey), tags: checkTags(tags), all },
      options,
    );
  }

  async estimateSize(options?: CallOptions): Promise<bigint> {
    return (await this.#transport.repeat(caching.estimateSize, { cache: this.name }, options)).size;
  }

  /** Reads the selected keys as `get` does. Those without a value are left out. */
  async getAll(selector: Selector, options: ScanOptions & { skipBackfill?: boolean } = {}): Promise<Map<string, T>> {
    const request = {
      ...this.#select(selector, options),
      pageSize: options.pageSize,
      skipBackfill: options.skipBackfill,
    };
    return this.#transport.retry(options, async (timeoutMs) => {
      const values = new Map<string, T>();
      for await (const page of this.#transport.stream(keyValue.getAll, request, {
        signal: options.signal,
        timeoutMs,
      })) {
        for (const entry of reported(page, options).entries) values.set(entry.key, this.#codec.decode(entry.value));
      }
      return values;
    });
  }

  /** Yields the selected entries. It is not a snapshot, has no deadline unless given one, and fails if its node is lost. */
  async *scan(selector: Selector, options: ScanOptions = {}): AsyncGenerator<Entry<T> & { key: string }, undefined> {
    for await (const entry of this.#scan(selector, options, false))
      yield { key: entry.key, ...entryOf(this.#codec, entry) };
  }

  /** Is `scan` without the values. */
  async *keys(selector: Selector, options: ScanOptions = {}): AsyncGenerator<string, undefined> {
    for await (const entry of this.#scan(selector, options, true)) yield entry.key;
  }

  async countAll(selector: Selector, options: QueryOptions = {}): Promise<bigint> {
    return reported(await this.#transport.repeat(keyValue.countAll, this.#select(selector, options), options), options)
      .count;
  }

  /** Removes the selected keys, and returns how many had a value. */
  async deleteAll(selector: Selector, options: QueryOptions = {}): Promise<bigint> {
    return reported(await this.#transport.once(keyValue.deleteAll, this.#select(selector, options), options), options)
      .count;
  }

  /**
   * Reports the changes on every node. It resolves once the watch is in place: any change that
   * begins later is reported, or is followed by a "missed" event. If its node is lost it moves to another.
   */
  async watch(options: { prefix?: string; withValues?: boolean; signal?: AbortSignal } = {}): Promise<Watch<T>> {
    const { prefix = "", withValues = false, signal } = options;
    return watch(
      this.#transport,
      this.#codec,
      { cache: this.name, prefix: prefix && checkText("prefix", prefix), withValues },
      signal,
    );
  }

  /**
   * Returns a key's value. On a miss it calls `load` and caches the result, unless the key has been
   * written meanwhile. Callers in the whole cluster share one load. If the cache fails, it returns
   * what `load` does and counts a fault. Without `load`, the cache's source is asked.
   */
  async fetch(key: string, load?: Loader<T>, options?: FetchOptions): Promise<T | undefined> {
    const loadEntry: Loader<Loaded<T>> = async (key, signal) => {
      const value = await load?.(key, signal);
      return value === undefined ? undefined : { value };
    };
    return (await this.fetchEntry(key, load && loadEntry, options))?.value;
  }

  /** Is `fetch` with details. If `load` gives a version, a cached entry of the same or a higher one wins. */
  async fetchEntry(key: string, load?: Loader<Loaded<T>>, options: FetchOptions = {}): Promise<Entry<T> | undefined> {
    const fetch = new Fetch(this.#core, this.#codec, this.name, key, options);
    return load ? fetch.fromLoader(load) : fetch.fromSource();
  }

  /**
   * Writes the source with `updater`, then the cache. From before the source commits no reader gets the
   * old value; if that cannot be ensured, `updater` is not called. It must not commit once its signal is
   * aborted. Without `updater`, the cache's own source is written, if it has one.
   */
  async update(
    key: string,
    value: T,
    updater?: (key: string, value: T, signal: AbortSignal) => unknown,
    options: CallOptions & StoreOptions & VersionOptions = {},
  ): Promise<void> {
    const written = this.written(key, value, options);
    if (updater)
      await change(
        this.#core,
        { ...written, version: written.version, written },
        (signal) => updater(key, value, signal),
        options,
      );
    else await this.#transport.once(caching.update, written, options);
  }

  /** Is `update` for a deletion. The version is that of the deleted row. */
  async remove(
    key: string,
    remover?: (key: string, signal: AbortSignal) => unknown,
    options: CallOptions & VersionOptions = {},
  ): Promise<void> {
    const removal = { ...this.#at(key), version: checkVersion(options.version) };
    if (remover) await change(this.#core, removal, (signal) => remover(key, signal), options);
    else await this.#transport.once(caching.remove, removal, options);
  }

  /**
   * Locks up to 100 keys, or the whole cache, runs `work` once, and commits what it wrote.
   * If `work` throws or the lock is lost, nothing is written. Transactions do not nest.
   */
  async transaction<R>(
    keys: readonly string[] | "all",
    work: (tx: Transaction<T>) => R | PromiseLike<R>,
    options: TransactionOptions = {},
  ): Promise<R> {
    return transact(this.#core, this.name, this.#codec, keys, work, options);
  }

  /** The target of a write that gives a key a new value. A read_only cache refuses it. */
  updating(key: string): Target {
    return { cache: this.name, key: checkKey(key), update: true };
  }

  /** The target of a write that deletes a key's row, or inserts it. */
  removing(key: string): Target {
    return { cache: this.name, key: checkKey(key) };
  }

  /** The target of a write that affects every entry with a tag. */
  tagged(tag: string): Target {
    return { cache: this.name, tag: checkTag(tag) };
  }

  /** The target of a write that may affect any entry. */
  everything(): Target {
    return { cache: this.name, all: true };
  }

  /** Describes a key's committed value, for `Write.committed`. */
  written(key: string, value: T, options: StoreOptions & VersionOptions = {}): Written {
    const bytes = new Uint8Array(this.#codec.encode(value));
    return {
      cache: this.name,
      key: checkKey(key),
      value: bytes,
      ...storing(options),
      version: checkVersion(options.version),
    };
  }

  #at(key: string, options?: LevelOptions) {
    return { cache: this.name, key: checkKey(key), level: options?.level };
  }

  #stored(key: string, value: T, options: StoreOptions) {
    return { cache: this.name, key: checkKey(key), value: checkValue(this.#codec.encode(value)), ...storing(options) };
  }

  #select(selector: Selector, { level, onFailure }: QueryOptions) {
    const { keys, prefix, all }: { keys?: readonly string[]; prefix?: string; all?: true } = selector;
    return {
      cache: this.name,
      keys: keys?.map(checkKey),
      prefix: prefix && checkText("prefix", prefix),
      all,
      level,
      partial: !!onFailure,
    };
  }

  async *#scan(selector: Selector, options: ScanOptions, keysOnly: boolean) {
    const request = { ...this.#select(selector, options), pageSize: options.pageSize, keysOnly };
    for await (const page of this.#transport.stream(keyValue.scan, request, options))
      yield* reported(page, options).entries;
  }
}

function storing({ ttlMs, tags }: StoreOptions) {
  return { ttl: lifetime(ttlMs), tags: checkTags(tags) };
}

function reported<Reply extends { failures: Failure[] }>(reply: Reply, { onFailure }: QueryOptions): Reply {
  for (const { node, level, reason, message } of reply.failures) onFailure?.({ node, level, reason, message });
  return reply;
}
