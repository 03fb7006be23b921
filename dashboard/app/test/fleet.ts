/** Real agents, each in a network namespace on one bridge, all within a user namespace of their own. */

import { execFileSync, spawn, type ChildProcess } from "node:child_process";
import { once } from "node:events";
import { createInterface } from "node:readline";

import { PROGRAM, type Controller } from "./controller";

/** It holds its namespaces until its input closes, and so cannot outlive the tests. */
const HOLD = ["sh", "-c", "echo ready; exec cat"];

export class Fleet {
  private readonly holders: ChildProcess[] = [];
  private readonly agents = new Map<string, ChildProcess>();

  async start(controller: Controller, names: string[]): Promise<void> {
    const air = await this.hold(["unshare", "--user", "--map-root-user", "--net", ...HOLD]);
    shell(air, "ip link add air up type bridge");
    for (const [index, name] of names.entries()) {
      const host = await this.hold(["nsenter", ...into(air), "unshare", "--net", ...HOLD]);
      shell(air, `ip link add port${index} up master air type veth peer name mesh0 netns ${host}`);
      shell(host, "ip link set lo up && ip link set mesh0 up");
      const flags = ["--controller", controller.agentsAddress, "--interface", "mesh0"];
      const command = [...into(host), PROGRAM, "agent", ...flags, "--name", name];
      this.agents.set(name, spawn("nsenter", command, { cwd: controller.folder, stdio: "ignore" }));
    }
  }

  /** As if the device had lost its power. */
  async unplug(name: string): Promise<void> {
    const agent = this.agents.get(name);
    this.agents.delete(name);
    if (agent?.kill("SIGKILL") === true) await once(agent, "exit");
  }

  async remove(): Promise<void> {
    await Promise.all([...this.agents.keys()].map((name) => this.unplug(name)));
    for (const holder of this.holders) holder.stdin?.end();
  }

  private async hold([program = "", ...rest]: string[]): Promise<number> {
    const holder = spawn(program, rest, { stdio: ["pipe", "pipe", "inherit"] });
    await once(holder, "spawn");
    this.holders.push(holder);
    const { done } = await createInterface(holder.stdout)[Symbol.asyncIterator]().next();
    if (done === true || holder.pid === undefined) throw new Error("no namespace could be made");
    return holder.pid;
  }
}

function into(holder: number): string[] {
  return ["--user", "--net", "--preserve-credentials", "--target", String(holder)];
}

function shell(holder: number, script: string): void {
  execFileSync("nsenter", [...into(holder), "sh", "-ec", script]);
}
