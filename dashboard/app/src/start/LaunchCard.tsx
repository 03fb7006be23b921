import type { JSX } from "preact";
import { useState } from "preact/hooks";

import { post } from "../api/client";
import type { Agent, Backend } from "../api/types";
import { devicesOf } from "../fleet/trouble";
import { useTask } from "../live/useTask";
import { goTo } from "../page/useAddress";
import { Card } from "../parts/Card";
import { Check, toggled } from "../parts/Check";
import { Problem } from "../parts/notices";
import { isCampaign, type Draft } from "./draft";

const BACKENDS: [Backend, string, string][] = [
  ["sim", "Simulator", "in virtual time"],
  ["local", "Local", "agents in namespaces"],
  ["fleet", "Fleet", "the joined devices"],
];

interface Props {
  draft: Draft;
  faulty: boolean;
  agents: Agent[];
  backend: Backend;
  onBackend: (backend: Backend) => void;
}

export function LaunchCard({ draft, faulty, agents, backend, onBackend }: Props): JSX.Element {
  const [ticked, setTicked] = useState<string[]>([]);
  const [flags, setFlags] = useState({ real_time: false, pcap: false, ignore_doctor: false });
  const task = useTask();
  const campaign = isCampaign(draft.text);
  const flag = (name: keyof typeof flags, label: string): JSX.Element => (
    <Check checked={flags[name]} onChange={(on) => setFlags({ ...flags, [name]: on })}>
      {label}
    </Check>
  );

  async function launch(): Promise<void> {
    const { text, ...files } = draft;
    const fleet = backend === "fleet" && { devices: ticked, ignore_doctor: flags.ignore_doctor };
    const request = { ...files, ...fleet, backend };
    if (campaign) {
      const started = await post("campaigns", {}, { ...request, campaign: text });
      goTo({ view: "compare", campaign: started.campaign });
    } else {
      const options = { pcap: flags.pcap, real_time: flags.real_time && backend === "sim" };
      const started = await post("runs", {}, { ...request, ...options, experiment: text });
      goTo({ run: started.run });
    }
  }

  return (
    <Card class="launch" title="Where to run it">
      <div class="backends" role="radiogroup" aria-label="Backend">
        {BACKENDS.map(([name, label, note]) => (
          <label key={name}>
            <input
              type="radio"
              name="backend"
              checked={name === backend}
              onChange={() => onBackend(name)}
            />
            <b>{label}</b> <small>{note}</small>
          </label>
        ))}
      </div>
      {backend === "fleet" && (
        <fieldset>
          <legend>
            {agents.length === 0
              ? "No device has joined."
              : "Devices that it may take. With none ticked, any."}
          </legend>
          {devicesOf(agents, null).map(({ name, connected, busy }) => (
            <Check
              key={name}
              checked={ticked.includes(name)}
              onChange={(on) => setTicked(toggled(ticked, name, on))}
            >
              {name}{" "}
              {(!connected || busy) && <span class="tag">{connected ? "busy" : "away"}</span>}
            </Check>
          ))}
        </fieldset>
      )}
      <Problem lead="Not started" text={task.problem} />
      <footer>
        <div>
          {!campaign &&
            backend === "sim" &&
            flag("real_time", "In real time, to watch and intervene")}
          {backend === "fleet" && flag("ignore_doctor", "Start even if the doctor finds a fault")}
          {!campaign && flag("pcap", "Capture every frame")}
        </div>
        <button class="primary" disabled={faulty || task.busy} onClick={() => task.run(launch)}>
          {task.busy ? "Starting…" : campaign ? "Start campaign" : "Start run"}
        </button>
      </footer>
    </Card>
  );
}
