import { Cache } from "./cache.js";
import { codecs, type Codec } from "./codecs.js";
import { Core } from "./core.js";
import { encodeDefinition, type CacheDefinition } from "./definition.js";
import { AdminService } from "./gen/freshline/v1/admin_pb.js";
import type { CallOptions, ClientOptions, Stats } from "./types.js";
import { guard, Write, type Target } from "./write.js";

/** A connection to a cluster. Make one and share it. It connects when it is first used. */
export class Client {
  readonly #core: Core;

  /** Takes the host:port of one or more nodes, in an array or with commas between them. */
  constructor(addresses: string | readonly string[], options: ClientOptions = {}) {
    const list = typeof addresses === "string" ? addresses.split(",").map((address) => address.trim()) : [...addresses];
    this.#core = new Core(list, options);
  }

  /** Returns a cache of bytes, or of what the codec makes of them. It makes no call. */
  cache(name?: string): Cache<Uint8Array>;
  cache<T>(name: string, codec: Codec<T>): Cache<T>;
  cache(name = "default", codec: Codec<unknown> = codecs.bytes): Cache<unknown> {
    return new Cache(this.#core, name, codec);
  }

  /** Creates a cache or replaces its definition, and says whether that discarded its entries. */
  async applyCache(definition: CacheDefinition, options?: CallOptions): Promise<{ emptied: boolean }> {
    const { emptied } = await this.#core.transport.repeat(
      AdminService.method.applyCache,
      { cache: encodeDefinition(definition) },
      options,
    );
    return { emptied };
  }

  /** Removes a cache and its entries. */
  async deleteCache(name: string, options?: CallOptions): Promise<void> {
    await this.#core.transport.once(AdminService.method.deleteCache, { cache: name }, options);
  }

  /**
   * Runs a database transaction with its targets guarded. `work` returning means that the database has
   * committed. Its throwing means that it has not, unless the signal is aborted or the error is that of
   * a lost connection, a timeout or an OutcomeUnknownError: the targets then stay uncached for a lease.
   */
  async write<R>(
    targets: readonly Target[],
    work: (write: Write) => R | PromiseLike<R>,
    options: CallOptions = {},
  ): Promise<R> {
    return guard(this.#core, targets, work, options);
  }

  /** Opens a write that the caller must end. Call it before the database commits, and roll back if it throws. */
  async beginWrite(targets: readonly Target[], options: CallOptions = {}): Promise<Write> {
    return Write.begin(this.#core, targets, options);
  }

  stats(): Stats {
    return { ...this.#core.stats };
  }

  /** Cancels the calls under way. Open writes and locks are left to lapse. */
  close(): void {
    this.#core.transport.close();
  }
}
