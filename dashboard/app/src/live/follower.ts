/** Keeps one value from the controller up to date, without ever asking twice at once. */

import { isFinal } from "../api/client";

export interface Source<Value> {
  /** Fetches it, and may build on `previous`. */
  load: (previous: Value | null) => Promise<Value>;
  /** How long until it is loaded again unasked. Absent or null: only when it is renewed. */
  pauseMs?: (value: Value) => number | null;
  /** It is dear to the controller, which then rests for longer than each load took. */
  dear?: boolean;
}

export interface Observer<Value> {
  onValue(value: Value): void;
  onError(error: unknown): void;
}

export const RETRY_MS = 1000;
/** A dear source has the controller work for at most a fifth of the time. */
const REST_FACTOR = 4;
const LONGEST_REST_MS = 10_000;

export class Follower<Value> {
  private latest: Value | null = null;
  private timer: ReturnType<typeof setTimeout> | undefined;
  private state: "idle" | "loading" | "outdated" | "stopped" = "idle";
  private restedAtMs = 0;

  constructor(
    private source: Source<Value>,
    private readonly observer: Observer<Value>,
  ) {}

  /** Loads as soon as may be. Of the renewals that come during one load, only the last is loaded. */
  renew(source: Source<Value> = this.source): void {
    this.source = source;
    if (this.state === "idle") this.schedule(0);
    else if (this.state === "loading") this.state = "outdated";
  }

  stop(): void {
    this.state = "stopped";
    clearTimeout(this.timer);
  }

  private schedule(pauseMs: number): void {
    clearTimeout(this.timer);
    const restMs = this.source.dear === true ? this.restedAtMs - performance.now() : 0;
    const waitMs = Math.max(pauseMs, restMs);
    if (waitMs <= 0) void this.load();
    else this.timer = setTimeout(() => void this.load(), waitMs);
  }

  private async load(): Promise<void> {
    this.state = "loading";
    const { load, pauseMs } = this.source;
    const startMs = performance.now();
    try {
      const value = (this.latest = await load(this.latest));
      const restMs = Math.min((performance.now() - startMs) * REST_FACTOR, LONGEST_REST_MS);
      this.restedAtMs = performance.now() + restMs;
      this.finish(() => this.observer.onValue(value), pauseMs?.(value) ?? null);
    } catch (error) {
      const retry = pauseMs !== undefined || !isFinal(error);
      this.finish(() => this.observer.onError(error), retry ? RETRY_MS : null);
    }
  }

  private finish(report: () => void, pauseMs: number | null): void {
    if (this.state === "stopped") return;
    const nextMs = this.state === "outdated" ? 0 : pauseMs;
    this.state = "idle";
    if (nextMs !== null) this.schedule(nextMs);
    report();
  }
}
