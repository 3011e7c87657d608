import { Breaker } from "./breaker.js";
import { checkTimeout } from "./input.js";
import { Transport } from "./transport.js";
import type { ClientOptions, Stats } from "./types.js";

/** What a client's caches, writes and transactions share. */
export class Core {
  readonly transport: Transport;
  readonly fetchTimeoutMs: number;
  readonly breaker = new Breaker();
  readonly stats: Stats = { hits: 0, loads: 0, faults: 0 };
  readonly #onFault: ClientOptions["onFault"];

  constructor(addresses: readonly string[], options: ClientOptions) {
    this.fetchTimeoutMs = checkTimeout("fetchTimeoutMs", options.fetchTimeoutMs ?? 1000);
    this.#onFault = options.onFault;
    this.transport = new Transport(addresses, options);
  }

  /** Counts a failure that the caller is spared. */
  readonly absorb = (error: unknown): void => {
    this.stats.faults++;
    try {
      this.#onFault?.(error);
    } catch {
      // A broken logger must not fail a call that a broken cache did not.
    }
  };
}
