import type { Core } from "./core.js";
import { AuthError, ForbiddenError, messageOf, OutcomeUnknownError } from "./errors.js";
import { AdminService } from "./gen/freshline/v1/admin_pb.js";
import { CacheService } from "./gen/freshline/v1/cache_pb.js";
import type { CallOptions } from "./types.js";
import { guard, mayYetCommit, type Written } from "./write.js";

/** An update, if it has `written`, or else a removal. */
interface Change {
  cache: string;
  key: string;
  version: bigint | undefined;
  written?: Written;
}

type WriteSource = (signal: AbortSignal) => unknown;

/** Writes the source and the cache, in the order that the cache's access type asks for. */
export async function change(core: Core, what: Change, writeSource: WriteSource, options: CallOptions): Promise<void> {
  const { cache, key, written } = what;
  if (await skipsGuard(core, cache, options)) {
    await changeByVersion(core, what, writeSource, options.signal ?? new AbortController().signal);
    return;
  }
  await guard(
    core,
    [{ cache, key, update: written !== undefined }],
    async (write) => {
      await writeSource(write.signal);
      if (written) await write.committed(written);
    },
    options,
  );
}

/**
 * The definition is read afresh, since an unguarded write is unsafe in a cache that has
 * become strict. A guard is safe in any cache, and unlike Update it leaves a source alone.
 */
async function skipsGuard(core: Core, cache: string, options: CallOptions): Promise<boolean> {
  try {
    const definition = (await core.transport.repeat(AdminService.method.getCache, { cache }, options)).cache;
    return definition?.access === "nonstrict" && definition.source === "";
  } catch (error) {
    if (error instanceof AuthError) return false; // the token may write and not read
    throw error;
  }
}

async function changeByVersion(core: Core, what: Change, writeSource: WriteSource, signal: AbortSignal): Promise<void> {
  const { cache, key, version, written } = what;
  if (version === undefined) {
    throw new ForbiddenError(
      "FAILED_PRECONDITION",
      "FORBIDDEN_BY_DEFINITION",
      "the cache is nonstrict, so a change needs the row's version",
    );
  }
  // Once the source may have changed, the cache must hear of it, whatever the signal says.
  const remove = (removed: bigint) =>
    core.transport.repeat(CacheService.method.remove, { cache, key, version: removed });
  try {
    await writeSource(signal);
  } catch (error) {
    if (signal.aborted || mayYetCommit(error)) {
      await core.transport.repeat(CacheService.method.invalidate, { cache, keys: [key] }).catch(core.absorb);
    }
    throw error;
  }
  try {
    if (!written) {
      await remove(version);
      return;
    }
    await core.transport.once(CacheService.method.update, written).catch((error: unknown) => {
      core.absorb(error);
      return remove(version - 1n); // leaves the order as the update would have
    });
  } catch (cause) {
    const message =
      "the source has committed the write, but the cache may still have the old value; invalidate the key";
    throw new OutcomeUnknownError(`${message}: ${messageOf(cause)}`, { cause });
  }
}
