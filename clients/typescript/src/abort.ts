/**
 * Makes a controller abort with the parents, until the returned function is called.
 * AbortSignal.any cannot be undone, and on Node 20 leaks under a long-lived parent.
 */
export function follow(controller: AbortController, ...parents: (AbortSignal | undefined)[]): () => void {
  const undo = parents.map((parent) => {
    const abort = () => controller.abort(parent?.reason);
    if (parent?.aborted) abort();
    parent?.addEventListener("abort", abort, { once: true });
    return () => parent?.removeEventListener("abort", abort);
  });
  return () => undo.forEach((remove) => remove());
}

/** Waits, but no longer than until the signal is aborted. */
export function pause(ms: number, signal?: AbortSignal): Promise<void> {
  return new Promise((resolve) => {
    const done = () => {
      clearTimeout(timer);
      signal?.removeEventListener("abort", done);
      resolve();
    };
    const timer = setTimeout(done, signal?.aborted ? 0 : Math.max(ms, 0));
    signal?.addEventListener("abort", done);
  });
}
