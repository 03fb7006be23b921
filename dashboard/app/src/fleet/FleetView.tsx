import type { JSX } from "preact";
import { useState } from "preact/hooks";

import { get, post } from "../api/client";
import type { Agent } from "../api/types";
import { Headlines, type Headline } from "../components/Headlines";
import { ErrorNotice, StaleNotice } from "../components/notices";
import { Loading, Placeholder } from "../components/Placeholder";
import { ViewHeader } from "../components/ViewHeader";
import { count, DASH, plural, prefixed, wholePercent } from "../format";
import { useConnection } from "../live/connection";
import { usePolled, type Polled } from "../live/usePolled";
import { useTask } from "../live/useTask";
import { DeviceTable } from "./DeviceTable";
import { ProblemList } from "./ProblemList";
import { devicesOf, type Device, hasHadCheckup } from "./problems";
import { SurveyMatrix } from "./SurveyMatrix";

interface Props {
  agents: Polled<Agent[]>;
  /** Called after the doctor has run, so that the agents' findings can be reloaded. */
  onChecked: () => void;
}

export function FleetView({ agents, onChecked }: Props): JSX.Element {
  const { operator, version } = useConnection();
  const [selected, setSelected] = useState<string[]>([]);
  const [passed, setPassed] = useState<number | null>(null);
  const doctorTask = useTask();
  const surveyTask = useTask();
  const survey = usePolled(
    { load: () => get("fleet/survey"), pollDelayMs: () => 5000 },
    { revision: String(surveyTask.busy) },
  );
  if (agents.value === null) return <Loading what="the fleet" requests={[agents]} />;

  const devices = devicesOf(agents.value, version);
  const request = {
    devices: selected.filter((name) => devices.some((each) => each.name === name)),
  };
  const scopeSuffix = request.devices.length > 0 ? ` on ${request.devices.length}` : "";
  const idle = !doctorTask.busy && !surveyTask.busy && devices.length > 0;
  async function check(): Promise<void> {
    setPassed(null);
    const report = await post("fleet/doctor", {}, request);
    setPassed(report.passed ? report.devices.length : null);
    onChecked();
  }
  return (
    <>
      <StaleNotice requests={[agents, survey]} />
      <ViewHeader title="Fleet" subtitle="The devices that have joined this controller">
        {operator && (
          <>
            <button disabled={!idle} onClick={() => doctorTask.run(check)}>
              {doctorTask.busy ? "Checking…" : `Run the doctor${scopeSuffix}`}
            </button>
            <button
              disabled={!idle}
              onClick={() => surveyTask.run(() => post("fleet/survey", {}, request))}
            >
              {surveyTask.busy ? "Surveying…" : `Survey links${scopeSuffix}`}
            </button>
          </>
        )}
      </ViewHeader>
      <ErrorNotice heading="The doctor could not run" text={doctorTask.problem} />
      <ErrorNotice heading="The survey could not run" text={surveyTask.problem} />
      {passed !== null && (
        <p class="notice done" role="status">
          The doctor found {plural(passed, "device")} ready for a run.
        </p>
      )}
      {devices.length === 0 ? (
        <Placeholder title="No device has joined">
          <p>Devices appear here when their agents connect. To install the agent on them, run:</p>
          <code>meshbed fleet deploy FLEET.toml</code>
        </Placeholder>
      ) : (
        <>
          <Headlines headlines={headlines(devices)} />
          <ProblemList devices={devices} />
          <DeviceTable
            devices={devices}
            selected={selected}
            onSelect={operator ? setSelected : null}
          />
          <SurveyMatrix survey={survey} />
        </>
      )}
    </>
  );
}

function headlines(devices: Device[]): Headline[] {
  const online = devices.filter(({ connected }) => connected);
  const withProblems = devices.filter(({ problems }) => problems.length > 0).length;
  const unchecked = devices.filter((device) => !hasHadCheckup(device)).length;
  const [lowestBattery] = devices
    .flatMap(({ name, power }) => (power?.charge == null ? [] : [{ name, charge: power.charge }]))
    .sort((one, other) => one.charge - other.charge);
  const watts = online.flatMap(({ power }) => power?.watts ?? []);
  const backlogs = devices.flatMap(({ backlog_records: records }) => records ?? []);
  const sum = (values: number[]): number | null =>
    values.length > 0 ? values.reduce((one, other) => one + other) : null;
  return [
    {
      label: "Connected",
      value: `${count(online.length)} of ${count(devices.length)}`,
      note: `${count(online.filter(({ busy }) => busy).length)} busy`,
      alarming: online.length < devices.length,
    },
    {
      label: "With problems",
      value: count(withProblems),
      note: unchecked > 0 ? `doctor not run on ${count(unchecked)}` : "doctor run on all",
      alarming: withProblems > 0,
    },
    {
      label: "Lowest battery",
      value: lowestBattery ? wholePercent(lowestBattery.charge) : DASH,
      note: lowestBattery?.name ?? "none reported",
    },
    {
      label: "Power",
      value: prefixed(sum(watts), "W"),
      note: watts.length > 0 ? `measured on ${plural(watts.length, "device")}` : "none measured",
    },
    { label: "Backlog", value: count(sum(backlogs)), note: "records not yet stored" },
  ];
}
