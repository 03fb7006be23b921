import type { JSX } from "preact";
import { useState } from "preact/hooks";

import { post } from "../api/client";
import type { Agent, Backend } from "../api/types";
import { Card } from "../components/Card";
import { Checkbox, toggled } from "../components/Checkbox";
import { ErrorNotice } from "../components/notices";
import { devicesOf } from "../fleet/problems";
import { useTask } from "../live/useTask";
import { navigate } from "../page/useUrlState";
import { isCampaign, type Draft } from "./draft";

const BACKENDS: [Backend, string, string][] = [
  ["sim", "Simulator", "in virtual time"],
  ["local", "Local", "agents in namespaces"],
  ["fleet", "Fleet", "connected devices"],
];

interface Props {
  draft: Draft;
  invalid: boolean;
  agents: Agent[];
  backend: Backend;
  onBackend: (backend: Backend) => void;
}

export function LaunchCard({ draft, invalid, agents, backend, onBackend }: Props): JSX.Element {
  const [selected, setSelected] = useState<string[]>([]);
  const [flags, setFlags] = useState({ real_time: false, pcap: false, ignore_doctor: false });
  const task = useTask();
  const campaign = isCampaign(draft.text);
  const flag = (name: keyof typeof flags, label: string): JSX.Element => (
    <Checkbox checked={flags[name]} onChange={(on) => setFlags({ ...flags, [name]: on })}>
      {label}
    </Checkbox>
  );

  async function launch(): Promise<void> {
    const { text, ...files } = draft;
    const fleet = backend === "fleet" && { devices: selected, ignore_doctor: flags.ignore_doctor };
    const request = { ...files, ...fleet, backend };
    if (campaign) {
      const started = await post("campaigns", {}, { ...request, campaign: text });
      navigate({ view: "compare", campaign: started.campaign });
    } else {
      const options = { pcap: flags.pcap, real_time: flags.real_time && backend === "sim" };
      const started = await post("runs", {}, { ...request, ...options, experiment: text });
      navigate({ run: started.run });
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
              : "Devices to use. If none is selected, any may be used."}
          </legend>
          {devicesOf(agents, null).map(({ name, connected, busy }) => (
            <Checkbox
              key={name}
              checked={selected.includes(name)}
              onChange={(on) => setSelected(toggled(selected, name, on))}
            >
              {name}{" "}
              {(!connected || busy) && <span class="tag">{connected ? "busy" : "offline"}</span>}
            </Checkbox>
          ))}
        </fieldset>
      )}
      <ErrorNotice heading="Could not start" text={task.problem} />
      <footer>
        <div>
          {!campaign &&
            backend === "sim" &&
            flag("real_time", "In real time, to watch and intervene")}
          {backend === "fleet" && flag("ignore_doctor", "Start even if a doctor check fails")}
          {!campaign && flag("pcap", "Capture every frame")}
        </div>
        <button class="primary" disabled={invalid || task.busy} onClick={() => task.run(launch)}>
          {task.busy ? "Starting…" : campaign ? "Start campaign" : "Start run"}
        </button>
      </footer>
    </Card>
  );
}
