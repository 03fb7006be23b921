/** Whether the controller is there, and what it lets this browser do. */

import { createContext } from "preact";
import { useContext } from "preact/hooks";

import { get } from "../api/client";
import type { Session } from "../api/types";
import type { Source } from "./follower";

/** The question costs the controller nothing, so silence for this long means a broken connection. */
const HEARTBEAT_TIMEOUT_MS = 5000;

export const HEARTBEAT: Source<Session> = {
  load: () => get("session", {}, HEARTBEAT_TIMEOUT_MS),
  pauseMs: () => 1000,
};

export interface Connection {
  /** Otherwise this is an onlooker, who may only read. */
  operator: boolean;
  /** The controller's. */
  version: string | null;
  /** The page says already that its data is stale. */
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
