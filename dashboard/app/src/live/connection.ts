/** Whether the controller is reachable, and what this browser is allowed to do. */

import { createContext } from "preact";
import { useContext } from "preact/hooks";

import { get } from "../api/client";
import type { Session } from "../api/types";
import type { Source } from "./poller";

/** The controller answers a heartbeat immediately, so this much delay means a broken connection. */
const HEARTBEAT_TIMEOUT_MS = 5000;

export const HEARTBEAT: Source<Session> = {
  load: () => get("session", {}, HEARTBEAT_TIMEOUT_MS),
  pollDelayMs: () => 1000,
};

export interface Connection {
  /** Whether the user may change things. If not, the user has the read-only token. */
  operator: boolean;
  /** The controller's version. */
  version: string | null;
  /**
   * The heartbeat is failing. The page then shows one stale-data notice, in place of each view's.
   */
  stale: boolean;
}

export const ConnectionContext = createContext<Connection>({
  operator: false,
  version: null,
  stale: false,
});

export function useConnection(): Connection {
  return useContext(ConnectionContext);
}
