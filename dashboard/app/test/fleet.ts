/**
 * Runs real agents, each in its own network namespace on a shared bridge, inside one user
 * namespace.
 */

import { execFileSync, spawn, type ChildProcess } from "node:child_process";
import { once } from "node:events";
import { createInterface } from "node:readline";

import { PROGRAM, type Controller } from "./controller";

/** Keeps a namespace alive until its standard input closes, so it cannot outlive the tests. */
const HOLD = ["sh", "-c", "echo ready; exec cat"];

export class Fleet {
  private readonly holders: ChildProcess[] = [];
  private readonly agents = new Map<string, ChildProcess>();

  async start(controller: Controller, names: string[]): Promise<void> {
    const bridge = await this.hold(["unshare", "--user", "--map-root-user", "--net", ...HOLD]);
    shell(bridge, "ip link add air up type bridge");
    for (const [index, name] of names.entries()) {
      const host = await this.hold([
        "nsenter",
        ...nsenterFlags(bridge),
        "unshare",
        "--net",
        ...HOLD,
      ]);
      shell(
        bridge,
        `ip link add port${index} up master air type veth peer name mesh0 netns ${host}`,
      );
      shell(host, "ip link set lo up && ip link set mesh0 up");
      const flags = ["--controller", controller.agentsAddress, "--interface", "mesh0"];
      const command = [...nsenterFlags(host), PROGRAM, "agent", ...flags, "--name", name];
      this.agents.set(name, spawn("nsenter", command, { cwd: controller.folder, stdio: "ignore" }));
    }
  }

  /** Kills a device's agent, as a power loss would. */
  async powerOff(name: string): Promise<void> {
    const agent = this.agents.get(name);
    this.agents.delete(name);
    if (agent?.kill("SIGKILL") === true) await once(agent, "exit");
  }

  async remove(): Promise<void> {
    await Promise.all([...this.agents.keys()].map((name) => this.powerOff(name)));
    for (const holder of this.holders) holder.stdin?.end();
  }

  private async hold([program = "", ...rest]: string[]): Promise<number> {
    const holder = spawn(program, rest, { stdio: ["pipe", "pipe", "inherit"] });
    await once(holder, "spawn");
    this.holders.push(holder);
    const { done } = await createInterface(holder.stdout)[Symbol.asyncIterator]().next();
    if (done === true || holder.pid === undefined) throw new Error("could not create a namespace");
    return holder.pid;
  }
}

function nsenterFlags(holder: number): string[] {
  return ["--user", "--net", "--preserve-credentials", "--target", String(holder)];
}

function shell(holder: number, script: string): void {
  execFileSync("nsenter", [...nsenterFlags(holder), "sh", "-ec", script]);
}
