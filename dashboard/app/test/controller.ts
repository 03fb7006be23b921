/** A real `meshbed serve`, on loopback, with a database of its own. */

import { spawn, type ChildProcess } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { createInterface } from "node:readline";

import type { Summary } from "../src/api/types";

const REPOSITORY = resolve(import.meta.dirname, "../../..");
const PROGRAM = resolve(REPOSITORY, process.env.MESHBED ?? "target/release/meshbed");

export class Controller {
  /** After the first start it has a real port, which a restart takes again. */
  origin = "http://127.0.0.1:0";
  private readonly folder = mkdtempSync(join(tmpdir(), "meshbed-dashboard-"));
  private child: ChildProcess | null = null;

  async start(): Promise<void> {
    const listen = ["--listen", new URL(this.origin).host, "--grpc", "127.0.0.1:0"];
    const child = spawn(PROGRAM, ["serve", ...listen, "--db", join(this.folder, "test.db")], {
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
    const response = await fetch(
      `${this.origin}/api/v1/${path}`,
      body && {
        method: "POST",
        headers: { "content-type": "application/json" },
        body: JSON.stringify(body),
      },
    );
    const text = await response.text();
    if (!response.ok) throw new Error(`${path}: ${response.status} ${text}`);
    return text;
  }

  async startRun(experiment: string, backend: Summary["backend"]): Promise<Summary> {
    return JSON.parse(await this.request("runs", { experiment, backend })) as Summary;
  }
}
