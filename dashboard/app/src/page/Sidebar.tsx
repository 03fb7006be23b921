import type { ComponentChildren, JSX } from "preact";
import { useState } from "preact/hooks";

import type { Agent } from "../api/types";
import { troubleOf } from "../fleet/trouble";
import { plural } from "../format";
import { useConnection } from "../live/connection";
import { Choice } from "../parts/Choice";
import { Icon } from "../parts/Icon";
import { formatAddress, VIEWS, type View } from "./address";
import { chooseTheme, chosenTheme, THEMES, type Theme } from "./theme";

const LABELS: Record<View, string> = {
  runs: "Runs",
  fleet: "Fleet",
  start: "Start",
  compare: "Compare",
};

interface Props {
  view: View;
  agents: Agent[];
  children: ComponentChildren;
}

/** On a phone its parts become a bar at the top and tabs at the bottom. */
export function Sidebar({ view, agents, children }: Props): JSX.Element {
  const { operator, version } = useConnection();
  const [theme, setTheme] = useState(chosenTheme);
  const troubled = agents.map((agent) => troubleOf(agent, version)).filter((all) => all.length > 0);
  const worst = troubled.flat().some(({ verdict }) => verdict === "failed") ? "failed" : "warning";
  return (
    <aside class="sidebar">
      <header class="brand">
        <img src="icon.svg" alt="" width="24" height="24" />
        meshbed
        {!operator && <span class="tag">Read-only</span>}
      </header>
      <nav class="views" aria-label="Views">
        {VIEWS.filter((each) => operator || each !== "start").map((each) => (
          <a key={each} href={formatAddress({ view: each })} aria-current={each === view && "page"}>
            <Icon name={each} />
            {LABELS[each]}
            {each === "fleet" && troubled.length > 0 && (
              <span
                class={`count ${worst}`}
                title={`${plural(troubled.length, "device")} in trouble`}
              >
                {troubled.length}
                <span class="spoken"> in trouble</span>
              </span>
            )}
          </a>
        ))}
      </nav>
      {children}
      <footer>
        <Choice
          label="Theme"
          titled
          options={Object.entries(THEMES) as [Theme, string][]}
          value={theme}
          onChange={(name) => {
            chooseTheme(name);
            setTheme(name);
          }}
        />
        <span class="version">v{version}</span>
      </footer>
    </aside>
  );
}
