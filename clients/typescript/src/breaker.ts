import { outOfReach } from "./errors.js";

const PROBE_EVERY = 500;
const MAX_OPEN = 1024;

/** Keeps fetches from each waiting for a cache that is not answering. One cache's Redis can fail alone. */
export class Breaker {
  readonly #open = new Map<string, { cause: Error; probeAt: number }>();

  /** Returns why a fetch should not ask the cache, if so. Now and then it runs `probe` in the background. */
  refusal(cache: string, probe: () => Promise<unknown>): Error | undefined {
    const open = this.#open.get(cache);
    if (open && performance.now() >= open.probeAt) {
      open.probeAt = Infinity;
      probe().then(
        () => this.#open.delete(cache),
        (error: unknown) => this.report(cache, error),
      );
    }
    return open?.cause;
  }

  /** Opens a cache's breaker, unless the error shows that the cache answers. */
  report(cache: string, error: unknown): void {
    this.#open.delete(cache);
    if (outOfReach(error) && this.#open.size < MAX_OPEN) {
      this.#open.set(cache, { cause: error, probeAt: performance.now() + PROBE_EVERY });
    }
  }
}
