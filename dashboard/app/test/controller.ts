/** Runs a real `meshbed serve` with a temporary database. */

import { spawn, type ChildProcess } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { createInterface } from "node:readline";
import { setTimeout as sleep } from "node:timers/promises";

import type { RunProgress, Summary } from "../src/api/types";

const REPOSITORY = resolve(import.meta.dirname, "../../..");
export const PROGRAM = resolve(REPOSITORY, process.env.MESHBED ?? "target/release/meshbed");

export class Controller {
  /** The first start replaces port 0 with the assigned port, which a restart then reuses. */
  origin = "http://127.0.0.1:0";
  readonly folder = mkdtempSync(join(tmpdir(), "meshbed-dashboard-"));
  /**
   * A Unix socket, because agents in other network namespaces cannot reach the loopback address.
   */
  readonly agentsAddress = `unix:${join(this.folder, "grpc")}`;
  readonly database = join(this.folder, "test.db");
  /** If set, it is sent as the bearer token of every request. */
  token: string | null = null;
  private child: ChildProcess | null = null;

  async start(): Promise<void> {
    const listen = ["--listen", new URL(this.origin).host, "--grpc", this.agentsAddress];
    const child = spawn(PROGRAM, ["serve", ...listen, "--db", this.database], {
      stdio: ["ignore", "pipe", "inherit"],
    });
    await once(child, "spawn");
    this.child = child;
    const first = await createInterface(child.stdout)[Symbol.asyncIterator]().next();
    const origin = /http:\/\/[\d.:]+/.exec(String(first.value))?.[0];
    if (origin === undefined) throw new Error(`${PROGRAM} printed no address`);
    this.origin = origin;
  }

  async stop(signal: NodeJS.Signals = "SIGTERM"): Promise<void> {
    const child = this.child;
    if (child?.exitCode !== null || child.signalCode !== null) return;
    child.kill(signal);
    await once(child, "exit");
  }

  async remove(): Promise<void> {
    await this.stop();
    rmSync(this.folder, { recursive: true });
  }

  async request(path: string, body?: object): Promise<string> {
    const response = await fetch(`${this.origin}/api/v1/${path}`, {
      headers: {
        "content-type": "application/json",
        ...(this.token && { authorization: `Bearer ${this.token}` }),
      },
      ...(body && { method: "POST", body: JSON.stringify(body) }),
    });
    const text = await response.text();
    if (!response.ok) throw new Error(`${path}: ${response.status} ${text}`);
    return text;
  }

  async read<Body>(path: string, body?: object): Promise<Body> {
    return JSON.parse(await this.request(path, body)) as Body;
  }

  async startRun(experiment: string, backend: Summary["backend"], options = {}): Promise<number> {
    return (await this.read<Summary>("runs", { experiment, backend, ...options })).run;
  }

  /** Runs an experiment to its end in the simulator. */
  async simulate(experiment: string): Promise<number> {
    const run = await this.startRun(experiment, "sim");
    for (;;) {
      const { status, error } = await this.read<RunProgress>(`runs/${run}/progress`);
      if (status === "completed") return run;
      if (status !== "running") throw new Error(`run ${run} is ${status}: ${error ?? ""}`);
      await sleep(200);
    }
  }
}
