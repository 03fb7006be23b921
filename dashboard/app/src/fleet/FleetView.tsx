import type { JSX } from "preact";
import { useState } from "preact/hooks";

import { get, post } from "../api/client";
import type { Agent } from "../api/types";
import { count, DASH, plural, prefixed, wholePercent } from "../format";
import { useConnection } from "../live/connection";
import { useFollowed, type Followed } from "../live/useFollowed";
import { useTask } from "../live/useTask";
import { Headlines, type Headline } from "../parts/Headlines";
import { Problem, StaleNotice } from "../parts/notices";
import { Awaited, Placeholder } from "../parts/Placeholder";
import { ViewHeader } from "../parts/ViewHeader";
import { DeviceTable } from "./DeviceTable";
import { SurveyMatrix } from "./SurveyMatrix";
import { devicesOf, type Device } from "./trouble";
import { TroubleList } from "./TroubleList";

interface Props {
  agents: Followed<Agent[]>;
  /** The agents' findings have changed. */
  onChecked: () => void;
}

export function FleetView({ agents, onChecked }: Props): JSX.Element {
  const { operator, version } = useConnection();
  const [ticked, setTicked] = useState<string[]>([]);
  const [passed, setPassed] = useState<number | null>(null);
  const [doctor, surveyor] = [useTask(), useTask()];
  const survey = useFollowed(
    { load: () => get("fleet/survey"), pauseMs: () => 5000 },
    { revision: String(surveyor.busy) },
  );
  if (agents.value === null) return <Awaited what="the fleet" of={[agents]} />;

  const devices = devicesOf(agents.value, version);
  const request = { devices: ticked.filter((name) => devices.some((each) => each.name === name)) };
  const whom = request.devices.length > 0 ? ` on ${request.devices.length}` : "";
  const idle = !doctor.busy && !surveyor.busy && devices.length > 0;
  async function check(): Promise<void> {
    setPassed(null);
    const checkup = await post("fleet/doctor", {}, request);
    setPassed(checkup.passed ? checkup.devices.length : null);
    onChecked();
  }
  return (
    <>
      <StaleNotice of={[agents, survey]} />
      <ViewHeader title="Fleet" subtitle="The devices that have joined this controller">
        {operator && (
          <>
            <button disabled={!idle} onClick={() => doctor.run(check)}>
              {doctor.busy ? "Checking…" : `Run the doctor${whom}`}
            </button>
            <button
              disabled={!idle}
              onClick={() => surveyor.run(() => post("fleet/survey", {}, request))}
            >
              {surveyor.busy ? "Surveying…" : `Survey links${whom}`}
            </button>
          </>
        )}
      </ViewHeader>
      <Problem lead="Not checked" text={doctor.problem} />
      <Problem lead="Not surveyed" text={surveyor.problem} />
      {passed !== null && (
        <p class="notice done" role="status">
          The doctor found {plural(passed, "device")} fit for a run.
        </p>
      )}
      {devices.length === 0 ? (
        <Placeholder title="No device has joined">
          <p>Devices appear here as their agents join. This installs the agent on them:</p>
          <code>meshbed fleet deploy FLEET.toml</code>
        </Placeholder>
      ) : (
        <>
          <Headlines headlines={headlines(devices)} />
          <TroubleList devices={devices} />
          <DeviceTable devices={devices} ticked={ticked} onTick={operator ? setTicked : null} />
          <SurveyMatrix survey={survey} />
        </>
      )}
    </>
  );
}

function headlines(devices: Device[]): Headline[] {
  const present = devices.filter(({ connected }) => connected);
  const troubled = devices.filter(({ trouble }) => trouble.length > 0).length;
  const unchecked = devices.filter(({ findings = [] }) => findings.length === 0).length;
  const [emptiest] = devices
    .flatMap(({ name, power }) => (power?.charge == null ? [] : [{ name, charge: power.charge }]))
    .sort((one, other) => one.charge - other.charge);
  const watts = present.flatMap(({ power }) => power?.watts ?? []);
  const backlogs = devices.flatMap(({ backlog_records: records }) => records ?? []);
  const sum = (values: number[]): number | null =>
    values.length > 0 ? values.reduce((one, other) => one + other) : null;
  return [
    {
      label: "Connected",
      value: `${count(present.length)} of ${count(devices.length)}`,
      note: `${count(present.filter(({ busy }) => busy).length)} busy`,
      alarming: present.length < devices.length,
    },
    {
      label: "In trouble",
      value: count(troubled),
      note: unchecked > 0 ? `doctor not run on ${count(unchecked)}` : "doctor run on all",
      alarming: troubled > 0,
    },
    {
      label: "Lowest battery",
      value: emptiest ? wholePercent(emptiest.charge) : DASH,
      note: emptiest?.name ?? "none reported",
    },
    {
      label: "Power",
      value: prefixed(sum(watts), "W"),
      note: watts.length > 0 ? `measured on ${plural(watts.length, "device")}` : "none measured",
    },
    { label: "Backlog", value: count(sum(backlogs)), note: "records not yet stored" },
  ];
}
