import type { ComponentChildren, JSX } from "preact";
import { useState } from "preact/hooks";

import { count, DASH, plural, prefixed, quantity, roughly } from "../format";
import { Card } from "../parts/Card";
import { Check, toggled } from "../parts/Check";
import { Facts } from "../parts/Facts";
import { Gauge } from "../parts/Gauge";
import { Icon } from "../parts/Icon";
import { usePaged } from "../parts/usePaged";
import type { Device } from "./trouble";
import { FindingLine } from "./TroubleList";

interface Column {
  label: string;
  /** The kind of trouble that marks it. */
  check?: string;
  cell: (device: Device) => ComponentChildren;
}

const COLUMNS: Column[] = [
  {
    label: "State",
    check: "contact",
    cell: ({ connected, busy }) => (!connected ? "Away" : busy ? "Busy" : "Ready"),
  },
  {
    label: "Last contact",
    check: "contact",
    cell: ({ last_contact_s: ago }) => (ago == null ? DASH : `${roughly(ago)} ago`),
  },
  { label: "Battery", check: "battery", cell: ({ power }) => <Gauge charge={power?.charge} /> },
  {
    label: "Power",
    check: "sensor",
    cell: ({ power }) =>
      power && power.volts == null ? "Sensor lost" : prefixed(power?.watts, "W"),
  },
  {
    label: "Clock error",
    check: "offset",
    cell: ({ clock_error_ms: error }) => (error == null ? DASH : `±${quantity(error, "ms")}`),
  },
  {
    label: "Backlog",
    check: "backlog",
    cell: ({ backlog_records: records }) => (records == null ? DASH : plural(records, "record")),
  },
  { label: "Version", check: "version", cell: ({ version }) => version || DASH },
];

interface Props {
  devices: Device[];
  /** The names of those to check or survey. */
  ticked: string[];
  onTick: ((names: string[]) => void) | null;
}

export function DeviceTable({ devices, ticked, onTick }: Props): JSX.Element {
  const [shown, more] = usePaged(devices, 100);
  return (
    <Card title="Devices" subtitle={onTick && "tick some to check or survey only those"}>
      <table class="devices">
        <thead>
          <tr>
            <th>Device</th>
            {COLUMNS.map(({ label }) => (
              <th key={label}>{label}</th>
            ))}
            <th>Doctor</th>
          </tr>
        </thead>
        {shown.map((device) => (
          <DeviceRows key={device.name} device={device}>
            {onTick === null ? (
              device.name
            ) : (
              <Check
                checked={ticked.includes(device.name)}
                onChange={(on) => onTick(toggled(ticked, device.name, on))}
              >
                {device.name}
              </Check>
            )}
          </DeviceRows>
        ))}
      </table>
      {more}
    </Card>
  );
}

function DeviceRows({
  device,
  children,
}: {
  device: Device;
  children: ComponentChildren;
}): JSX.Element {
  const [open, setOpen] = useState(false);
  const { findings = [], trouble } = device;
  const worst = (["failed", "warning", "passed"] as const).find((each) =>
    findings.some(({ verdict }) => verdict === each),
  );
  const amount = findings.filter(({ verdict }) => verdict === worst).length;
  return (
    <tbody class={`${trouble[0]?.verdict ?? ""} ${device.connected ? "" : "away"}`}>
      <tr>
        <th scope="row">
          {children}
          <small>{device.hardware}</small>
        </th>
        {COLUMNS.map(({ label, check, cell }) => (
          <td
            key={label}
            data-label={label}
            class={trouble.find((each) => each.check === check)?.verdict}
          >
            {cell(device)}
          </td>
        ))}
        <td data-label="Doctor">
          <button
            class={`link disclose ${worst ?? ""}`}
            aria-expanded={open}
            onClick={() => setOpen(!open)}
          >
            {worst && <Icon name={worst} />}
            {worst === undefined
              ? "Not run"
              : worst === "warning"
                ? plural(amount, worst)
                : `${amount} ${worst}`}
          </button>
        </td>
      </tr>
      {open && (
        <tr class="device-details">
          <td colSpan={COLUMNS.length + 2}>
            <div>
              <Facts facts={particulars(device)} />
              <ul class="findings">
                {findings.map((finding, index) => (
                  <FindingLine key={index} finding={finding} lead={finding.check} />
                ))}
              </ul>
            </div>
          </td>
        </tr>
      )}
    </tbody>
  );
}

function particulars({
  radio,
  power,
  fix,
  has_gps: hasGps,
}: Device): Record<string, string | null | undefined> {
  const place = fix && `${fix.latitude.toFixed(5)}°, ${fix.longitude.toFixed(5)}°`;
  return {
    Radio: radio ? [radio.kind, radio.driver].filter(Boolean).join(", ") : "none",
    Network: radio?.ssid,
    Cell: radio?.bssid,
    Frequency: radio && quantity(radio.frequency_mhz, "MHz"),
    "Transmit power": radio && quantity(radio.tx_power_dbm, "dBm"),
    Country: radio?.country,
    Supply: power ? `${quantity(power.volts, "V")}, ${quantity(power.amperes, "A")}` : "no sensor",
    Position: place ?? (hasGps === true ? "no fix" : "no GPS"),
    Satellites: fix && count(fix.satellites),
  };
}
