/** Keeps one value from the controller up to date, with at most one request in flight. */

import { isPermanent } from "../api/client";

export interface Source<Value> {
  /** Fetches the value. `previous` is the last result, for sources that load incrementally. */
  load: (previous: Value | null) => Promise<Value>;
  /** The delay before the next poll. If absent or null, the value is reloaded only on `refresh`. */
  pollDelayMs?: (value: Value) => number | null;
  /** The request is expensive for the controller, so each load is followed by a cooldown. */
  expensive?: boolean;
}

export interface Observer<Value> {
  onValue(value: Value): void;
  onError(error: unknown): void;
}

export const RETRY_MS = 1000;
/** A cooldown of four times the load time limits an expensive source to 20 % of the time. */
const COOLDOWN_FACTOR = 4;
const MAX_COOLDOWN_MS = 10_000;

export class Poller<Value> {
  private latest: Value | null = null;
  private timer: ReturnType<typeof setTimeout> | undefined;
  private state: "idle" | "loading" | "outdated" | "stopped" = "idle";
  private cooldownEndMs = 0;

  constructor(
    private source: Source<Value>,
    private readonly observer: Observer<Value>,
  ) {}

  /**
   * Reloads as soon as possible. Refreshes that arrive during a load are merged into one, which
   * uses the last source.
   */
  refresh(source: Source<Value> = this.source): void {
    this.source = source;
    if (this.state === "idle") this.schedule(0);
    else if (this.state === "loading") this.state = "outdated";
  }

  stop(): void {
    this.state = "stopped";
    clearTimeout(this.timer);
  }

  private schedule(pollDelayMs: number): void {
    clearTimeout(this.timer);
    const cooldownMs = this.source.expensive === true ? this.cooldownEndMs - performance.now() : 0;
    const waitMs = Math.max(pollDelayMs, cooldownMs);
    if (waitMs <= 0) void this.load();
    else this.timer = setTimeout(() => void this.load(), waitMs);
  }

  private async load(): Promise<void> {
    this.state = "loading";
    const { load, pollDelayMs } = this.source;
    const startMs = performance.now();
    try {
      const value = (this.latest = await load(this.latest));
      const cooldownMs = Math.min((performance.now() - startMs) * COOLDOWN_FACTOR, MAX_COOLDOWN_MS);
      this.cooldownEndMs = performance.now() + cooldownMs;
      this.finish(() => this.observer.onValue(value), pollDelayMs?.(value) ?? null);
    } catch (error) {
      const retry = pollDelayMs !== undefined || !isPermanent(error);
      this.finish(() => this.observer.onError(error), retry ? RETRY_MS : null);
    }
  }

  private finish(report: () => void, pollDelayMs: number | null): void {
    if (this.state === "stopped") return;
    const nextMs = this.state === "outdated" ? 0 : pollDelayMs;
    this.state = "idle";
    if (nextMs !== null) this.schedule(nextMs);
    report();
  }
}
