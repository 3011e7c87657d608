import { randomUUID } from "node:crypto";

import type { Core } from "./core.js";
import { badInput, outOfReach } from "./errors.js";
import { CacheService } from "./gen/freshline/v1/cache_pb.js";
import { toMs } from "./input.js";
import { Lease } from "./lease.js";
import type { CallOptions } from "./types.js";

/** Something that a database write changes. A Cache makes them. */
export type Target = { cache: string } & ({ key: string; update?: boolean } | { tag: string } | { all: true });

/** A value that a write has committed. `Cache.written` makes them. */
export interface Written {
  cache: string;
  key: string;
  value: Uint8Array;
  ttl?: { seconds: bigint; nanos: number };
  version?: bigint;
  tags: string[];
}

/**
 * An open write: its targets are out of every level and near cache, and stay out.
 * It renews itself until `committed`, `rolledBack` or `abandon`, of which the first counts.
 */
export class Write {
  readonly #core: Core;
  readonly #lease: Lease;
  #token: Uint8Array;
  #over = false;
  /** Orders the uses of the token. A renewal that overlapped `add` would seem to cover targets that it does not. */
  #turn: Promise<unknown> = Promise.resolve();

  private constructor(core: Core, token: Uint8Array, sent: number, termMs: number, signal?: AbortSignal) {
    this.#core = core;
    this.#token = token;
    const renew = (options: CallOptions) =>
      this.#inTurn(async () => {
        const { lease } = await core.transport.repeat(
          CacheService.method.renewWrite,
          { writeToken: this.#token },
          options,
        );
        return toMs(lease) ?? 0;
      });
    this.#lease = new Lease(sent, termMs, "WRITE_LAPSED", renew, signal);
  }

  /** @internal */
  static async begin(core: Core, targets: readonly Target[], options: CallOptions): Promise<Write> {
    const request = { targets: [...targets], writeId: randomUUID() };
    const sent = performance.now();
    const reply = await core.transport.repeat(CacheService.method.beginWrite, request, options);
    const termMs = toMs(reply.lease) ?? 0;
    return new Write(core, reply.writeToken, sent, termMs, options.signal);
  }

  /** Aborted with the caller's signal, or when the write is about to lapse. The database must not commit after that. */
  get signal(): AbortSignal {
    return this.#lease.signal;
  }

  /** Throws if the database must not commit. Unlike `signal`, it is right even after the event loop was blocked. */
  check(): void {
    this.#lease.check();
    if (this.#over) throw badInput("the write is over; begin another");
  }

  /** Guards more targets. If it fails, the write stays open on its earlier ones. */
  async add(targets: readonly Target[], options: CallOptions = {}): Promise<void> {
    await this.#inTurn(async () => {
      this.check();
      if (targets.length === 0) return;
      const request = { targets: [...targets], writeToken: this.#token };
      this.#token = (await this.#core.transport.repeat(CacheService.method.beginWrite, request, options)).writeToken;
    });
  }

  /**
   * Ends the write after the database has committed. Each value is cached unless something
   * else touched its key meanwhile. It never throws, since the transaction has not failed:
   * if the cluster does not hear, the targets stay uncached until the write lapses.
   */
  async committed(...values: Written[]): Promise<void> {
    await this.#end(true, values);
  }

  /** Ends the write when the database certainly has not committed, and never will. It never throws. */
  async rolledBack(): Promise<void> {
    await this.#end(false, []);
  }

  /** Stops renewing, so the targets stay uncached until the write lapses. For when the database may yet commit. */
  abandon(): void {
    this.#over = true;
    this.#lease.stop();
  }

  #inTurn<R>(use: () => Promise<R>): Promise<R> {
    const result = this.#turn.then(use);
    this.#turn = result.catch(() => undefined);
    return result;
  }

  async #end(committed: boolean, values: Written[]): Promise<void> {
    if (this.#over) return;
    this.abandon();
    const send = (entries: Written[]) =>
      this.#inTurn(() =>
        this.#core.transport.repeat(CacheService.method.endWrite, { writeToken: this.#token, committed, entries }),
      );
    try {
      await send(values);
    } catch (error) {
      this.#core.absorb(error);
      // A value was refused. The targets can still be freed.
      if (values.length > 0 && !outOfReach(error)) await send([]).catch(this.#core.absorb);
    }
  }
}

/** @internal Runs `work` under a write, and ends the write as its outcome demands. */
export async function guard<R>(
  core: Core,
  targets: readonly Target[],
  work: (write: Write) => R | PromiseLike<R>,
  options: CallOptions,
): Promise<R> {
  const write = await Write.begin(core, targets, options);
  let started = false;
  try {
    write.check();
    started = true;
    const result = await work(write);
    await write.committed();
    return result;
  } catch (error) {
    if (started && (write.signal.aborted || mayYetCommit(error))) write.abandon();
    else await write.rolledBack();
    throw error;
  }
}

const INTERRUPTED_NAME = /^(Abort|Timeout|OutcomeUnknown)Error$/;
// Socket errors, MySQL's lost connection, SQLSTATE's connection class, and gRPC's
// CANCELLED, DEADLINE_EXCEEDED and UNAVAILABLE.
const INTERRUPTED_CODE =
  /^(ECONN(RESET|ABORTED)|EPIPE|ETIMEDOUT|E(HOST|NET)UNREACH|UND_ERR_\w+|PROTOCOL_\w+|08\w{3}|1|4|14)$/;
// node-postgres gives these failures no code.
const INTERRUPTED_MESSAGE = /connection (terminated|closed|lost|ended)|timeout|timed out/i;

/** @internal Reports whether a database write that failed so may commit all the same. */
export function mayYetCommit(error: unknown): boolean {
  for (let depth = 0; error instanceof Error && depth < 10; error = error.cause, depth++) {
    const code = "code" in error ? String(error.code) : "";
    if (INTERRUPTED_NAME.test(error.name) || INTERRUPTED_CODE.test(code) || INTERRUPTED_MESSAGE.test(error.message))
      return true;
  }
  return false;
}
