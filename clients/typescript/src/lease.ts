import { setMaxListeners } from "node:events";

import { follow, pause } from "./abort.js";
import { ClosedError, LeaseLostError } from "./errors.js";
import type { CallOptions } from "./types.js";

/** Renewals in each lease. The work is told to stop when one such share is left, so that it can roll back. */
const PER_LEASE = 5;

/** Keeps a write or a lock alive. It goes on after the caller's signal is aborted: the work may not have stopped. */
export class Lease {
  readonly #work = new AbortController();
  readonly #renewing = new AbortController();
  readonly #unfollow: () => void;
  #safeUntil = 0;
  #alarm: NodeJS.Timeout | undefined;

  /** `sent` is when the lease was asked for, by `performance.now()`. `renew` returns the new term. */
  constructor(
    sent: number,
    termMs: number,
    private readonly lostReason: "WRITE_LAPSED" | "LOCK_LOST",
    renew: (options: CallOptions) => Promise<number>,
    parent?: AbortSignal,
  ) {
    setMaxListeners(0, this.signal); // the work may make many calls at once under it
    this.#unfollow = follow(this.#work, parent);
    this.#extend(sent, termMs);
    void this.#keep(sent, termMs, renew);
  }

  /** Aborted with the caller's signal, and with a LeaseLostError before the lease could lapse. */
  get signal(): AbortSignal {
    return this.#work.signal;
  }

  /** Throws the signal's reason. It reads the clock, since a blocked event loop holds back the alarm. */
  check(): void {
    if (performance.now() >= this.#safeUntil) this.#expire();
    this.signal.throwIfAborted();
  }

  stop(): void {
    this.#renewing.abort(null);
    this.#unfollow();
    clearTimeout(this.#alarm);
  }

  #expire(): void {
    this.#work.abort(
      new LeaseLostError("FAILED_PRECONDITION", this.lostReason, "the lease could not be renewed in time; roll back"),
    );
  }

  #extend(sent: number, termMs: number): void {
    clearTimeout(this.#alarm);
    if (this.#renewing.signal.aborted) return;
    this.#safeUntil = sent + termMs - termMs / PER_LEASE;
    this.#alarm = setTimeout(() => this.#expire(), Math.max(this.#safeUntil - performance.now(), 0));
  }

  async #keep(sent: number, termMs: number, renew: (options: CallOptions) => Promise<number>): Promise<void> {
    const { signal } = this.#renewing;
    for (let due = sent + termMs / PER_LEASE; ;) {
      await pause(due - performance.now(), signal);
      if (signal.aborted) return;
      try {
        sent = performance.now();
        // A silent node must leave time to try another before the alarm.
        termMs = await renew({ signal, timeoutMs: termMs / 3 });
        this.#extend(sent, termMs);
        due = sent + termMs / PER_LEASE;
      } catch (error) {
        if (error instanceof LeaseLostError || error instanceof ClosedError) {
          this.#work.abort(error);
          clearTimeout(this.#alarm);
          return;
        }
        due = performance.now() + termMs / PER_LEASE / 10;
      }
    }
  }
}
