/** Something on the controller that is kept up to date by asking again. */
export interface Source<Value> {
  /** Fetches it, and may reuse the parts of `previous` that cannot have changed. */
  load(previous: Value | null): Promise<Value>;
  /** How long to wait before the next load, or null if it can change no more. */
  pauseMs(value: Value): number | null;
}

export interface Observer<Value> {
  onValue(value: Value): void;
  onError(error: unknown): void;
}

export const RETRY_MS = 1000;

/**
 * Loads a source again and again until the returned function is called. A pause starts when a load
 * ends, so loads never overlap, and a slow controller is asked less often.
 */
export function poll<Value>(source: Source<Value>, observer: Observer<Value>): () => void {
  let latest: Value | null = null;
  let timer: ReturnType<typeof setTimeout> | undefined;
  let stopped = false;

  async function step(): Promise<void> {
    let pauseMs: number | null = RETRY_MS;
    try {
      latest = await source.load(latest);
      if (stopped) return;
      observer.onValue(latest);
      pauseMs = source.pauseMs(latest);
    } catch (error) {
      if (stopped) return;
      observer.onError(error);
    }
    if (pauseMs !== null) timer = setTimeout(() => void step(), pauseMs);
  }

  void step();
  return () => {
    stopped = true;
    clearTimeout(timer);
  };
}
