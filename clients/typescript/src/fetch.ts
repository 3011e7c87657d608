import { follow, pause } from "./abort.js";
import type { Codec } from "./codecs.js";
import type { Core } from "./core.js";
import { badInput, ForbiddenError, InvalidArgumentError, outOfReach } from "./errors.js";
import { CacheService, type FetchResponse } from "./gen/freshline/v1/cache_pb.js";
import { KeyValueService } from "./gen/freshline/v1/key_value_pb.js";
import { checkKey, checkTags, lifetime, toDuration, toMs } from "./input.js";
import type { Entry, FetchOptions, Loaded, Loader } from "./types.js";

const DEFAULT_WAIT = 5000;
const MAX_WAIT = 60_000;

type Stored = Pick<FetchResponse, "value" | "ttl" | "version" | "revision" | "level">;

export function entryOf<T>(codec: Codec<T>, { value, ttl, version, revision, level }: Stored): Entry<T> {
  return { value: codec.decode(value), ttlMs: toMs(ttl), version, revision, level };
}

/** One read-through of one key. */
export class Fetch<T> {
  readonly #address: { cache: string; key: string };
  readonly #tags: string[];
  readonly #waitMs: number;
  /** The fill token, until it is used or given back. */
  #token: Uint8Array | undefined;

  constructor(
    private readonly core: Core,
    private readonly codec: Codec<T>,
    cache: string,
    key: string,
    private readonly options: FetchOptions,
  ) {
    this.#address = { cache, key: checkKey(key) };
    this.#tags = checkTags(options.tags);
    this.#waitMs = options.waitMs ?? DEFAULT_WAIT;
    if (!(this.#waitMs >= 0 && this.#waitMs <= MAX_WAIT)) throw badInput(`waitMs must be from 0 to ${MAX_WAIT}`);
    lifetime(options.ttlMs);
    lifetime(options.absentTtlMs);
  }

  async fromSource(): Promise<Entry<T> | undefined> {
    const request = { ...this.#address, tags: this.#tags };
    const reply = await this.core.transport.repeat(CacheService.method.fetch, request, { signal: this.options.signal });
    if (reply.found) return entryOf(this.codec, reply);
    if (reply.absent) return undefined;
    this.#token = reply.fillToken;
    await this.#abandon();
    throw new ForbiddenError(
      "FAILED_PRECONDITION",
      "FORBIDDEN_BY_DEFINITION",
      "the cache has no source, so fetch needs a loader",
    );
  }

  async fromLoader(load: Loader<Loaded<T>>): Promise<Entry<T> | undefined> {
    const { snapshotAt, signal = new AbortController().signal } = this.options;
    signal.throwIfAborted();
    const reply = await this.#ask();
    if (reply?.found || reply?.absent) {
      this.core.stats.hits++;
      return reply.found ? entryOf(this.codec, reply) : undefined;
    }
    this.#token = reply?.fillToken;
    if (snapshotAt !== undefined && performance.now() - snapshotAt >= (toMs(reply?.quietFor) ?? 0)) {
      await this.#abandon(); // the snapshot may be older than the key's last write
    }
    try {
      this.core.stats.loads++;
      const loaded = await load(this.#address.key, signal);
      if (loaded !== undefined) {
        const entry = { ...loaded, ttlMs: loaded.ttlMs ?? this.options.ttlMs, revision: 0n, level: 0 };
        const winner = await this.#fill({
          value: this.codec.encode(entry.value),
          ttl: lifetime(entry.ttlMs),
          version: entry.version,
        });
        return winner?.found && entry.version !== undefined
          ? entryOf(this.codec, { ...winner, revision: 0n, level: 0 })
          : entry;
      }
      const ttl = lifetime(this.options.absentTtlMs);
      await (ttl ? this.#fill({ absent: true, ttl }) : this.#abandon({ absent: true }));
      return undefined;
    } finally {
      await this.#abandon();
    }
  }

  /** Returns nothing if the cache failed. Only the caller's own mistakes and its signal are errors. */
  async #ask(): Promise<FetchResponse | undefined> {
    const { core, options } = this;
    const refusal = core.breaker.refusal(this.#address.cache, () => this.#probe());
    if (refusal) {
      core.absorb(refusal);
      return undefined;
    }
    const asking = new AbortController();
    const unfollow = follow(asking, options.signal);
    const watchdog = setTimeout(() => void this.#watch(asking), core.fetchTimeoutMs / 4);
    try {
      const request = {
        ...this.#address,
        tags: this.#tags,
        wait: this.#waitMs > 0 ? toDuration(this.#waitMs) : undefined,
      };
      const timeoutMs = core.fetchTimeoutMs + this.#waitMs;
      return await core.transport.repeat(CacheService.method.fetch, request, {
        signal: asking.signal,
        timeoutMs,
        failFast: true,
      });
    } catch (error) {
      options.signal?.throwIfAborted();
      if (error instanceof InvalidArgumentError) throw error;
      core.breaker.report(this.#address.cache, error);
      core.absorb(error);
      return undefined;
    } finally {
      clearTimeout(watchdog);
      unfollow();
      asking.abort(null); // ends the watchdog; the default reason would cost a stack trace on every hit
    }
  }

  /** A fetch that waits cannot tell another caller's slow load from a silent owner. A call that never waits can. */
  async #watch(asking: AbortController): Promise<void> {
    while (!asking.signal.aborted) {
      await this.#probe(asking.signal).catch((error: unknown) => {
        if (outOfReach(error)) asking.abort(error);
      });
      await pause(this.core.fetchTimeoutMs, asking.signal);
    }
  }

  #probe(signal?: AbortSignal) {
    return this.core.transport.repeat(KeyValueService.method.has, this.#address, { ...this.#quickly(), signal });
  }

  #quickly() {
    return { timeoutMs: this.core.fetchTimeoutMs, failFast: true };
  }

  /** It ignores the caller's signal, since others may be waiting for the value. */
  async #fill(row: { value?: Uint8Array; absent?: boolean; ttl: ReturnType<typeof lifetime>; version?: bigint }) {
    const fillToken = this.#token;
    if (!fillToken?.length) return undefined;
    try {
      return await this.core.transport.repeat(
        CacheService.method.fill,
        { ...this.#address, ...row, fillToken },
        this.#quickly(),
      );
    } catch (error) {
      this.core.absorb(error);
      if (!outOfReach(error)) await this.#abandon({ uncacheable: true });
      return undefined;
    } finally {
      this.#token = undefined;
    }
  }

  async #abandon(why: { absent?: boolean; uncacheable?: boolean } = {}): Promise<void> {
    const fillToken = this.#token;
    this.#token = undefined;
    if (!fillToken?.length) return;
    await this.core.transport
      .repeat(CacheService.method.abandon, { ...this.#address, ...why, fillToken }, this.#quickly())
      .catch(this.core.absorb);
  }
}
