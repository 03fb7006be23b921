import type { ComponentChildren, JSX } from "preact";
import { useState } from "preact/hooks";

import { BatteryGauge } from "../components/BatteryGauge";
import { Card } from "../components/Card";
import { Checkbox, toggled } from "../components/Checkbox";
import { Icon } from "../components/Icon";
import { PropertyList } from "../components/PropertyList";
import { usePaged } from "../components/usePaged";
import { count, DASH, duration, plural, prefixed, quantity } from "../format";
import { FindingLine } from "./ProblemList";
import { type Device, stateOf } from "./problems";

interface Column {
  label: string;
  /** The check whose warning or failure highlights this column. */
  check?: string;
  cell: (device: Device) => ComponentChildren;
}

const COLUMNS: Column[] = [
  {
    label: "State",
    check: "contact",
    cell: stateOf,
  },
  {
    label: "Last contact",
    check: "contact",
    cell: ({ last_contact_s: ago }) => (ago == null ? DASH : `${duration(ago)} ago`),
  },
  {
    label: "Battery",
    check: "battery",
    cell: ({ power }) => <BatteryGauge charge={power?.charge} />,
  },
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
  /** The names of the devices selected for the doctor or the survey. */
  selected: string[];
  onSelect: ((names: string[]) => void) | null;
}

export function DeviceTable({ devices, selected, onSelect }: Props): JSX.Element {
  const [shown, more] = usePaged(devices, 100);
  return (
    <Card title="Devices" subtitle={onSelect && "select devices to check or survey only those"}>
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
            {onSelect === null ? (
              device.name
            ) : (
              <Checkbox
                checked={selected.includes(device.name)}
                onChange={(on) => onSelect(toggled(selected, device.name, on))}
              >
                {device.name}
              </Checkbox>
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
  const { findings = [], problems } = device;
  const worst = (["failed", "warning", "passed"] as const).find((each) =>
    findings.some(({ verdict }) => verdict === each),
  );
  const worstCount = findings.filter(({ verdict }) => verdict === worst).length;
  return (
    <tbody class={`${problems[0]?.verdict ?? ""} ${device.connected ? "" : "offline"}`}>
      <tr>
        <th scope="row">
          {children}
          <small>{device.hardware}</small>
        </th>
        {COLUMNS.map(({ label, check, cell }) => (
          <td
            key={label}
            data-label={label}
            class={problems.find((each) => each.check === check)?.verdict}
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
                ? plural(worstCount, worst)
                : `${worstCount} ${worst}`}
          </button>
        </td>
      </tr>
      {open && (
        <tr class="device-details">
          <td colSpan={COLUMNS.length + 2}>
            <div>
              <PropertyList properties={deviceProperties(device)} />
              <ul class="findings">
                {findings.map((finding, index) => (
                  <FindingLine key={index} finding={finding} heading={finding.check} />
                ))}
              </ul>
            </div>
          </td>
        </tr>
      )}
    </tbody>
  );
}

function deviceProperties({
  radio,
  power,
  fix,
  has_gps: hasGps,
}: Device): Record<string, string | null | undefined> {
  const coordinates = fix && `${fix.latitude.toFixed(5)}°, ${fix.longitude.toFixed(5)}°`;
  return {
    Radio: radio ? [radio.kind, radio.driver].filter(Boolean).join(", ") : "none",
    SSID: radio?.ssid,
    BSSID: radio?.bssid,
    Frequency: radio && quantity(radio.frequency_mhz, "MHz"),
    "Transmit power": radio && quantity(radio.tx_power_dbm, "dBm"),
    Country: radio?.country,
    Supply: power ? `${quantity(power.volts, "V")}, ${quantity(power.amperes, "A")}` : "no sensor",
    Position: coordinates ?? (hasGps === true ? "no fix" : "no GPS"),
    Satellites: fix && count(fix.satellites),
  };
}
