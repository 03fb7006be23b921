import type { ComponentChildren, JSX } from "preact";
import { useState } from "preact/hooks";

import type { Agent } from "../api/types";
import { Icon } from "../components/Icon";
import { Select } from "../components/Select";
import { findProblems } from "../fleet/problems";
import { plural } from "../format";
import { useConnection } from "../live/connection";
import { selectedTheme, selectTheme, THEMES, type Theme } from "./theme";
import { formatHash, VIEWS, type View } from "./urlState";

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

/** The navigation sidebar. On a phone it becomes a bar at the top and tabs at the bottom. */
export function Sidebar({ view, agents, children }: Props): JSX.Element {
  const { operator, version } = useConnection();
  const [theme, setTheme] = useState(selectedTheme);
  const withProblems = agents
    .map((agent) => findProblems(agent, version))
    .filter((all) => all.length > 0);
  const worst = withProblems.flat().some(({ verdict }) => verdict === "failed")
    ? "failed"
    : "warning";
  return (
    <aside class="sidebar">
      <header class="brand">
        <img src="icon.svg" alt="" width="24" height="24" />
        meshbed
        {!operator && <span class="tag">Read-only</span>}
      </header>
      <nav class="views" aria-label="Views">
        {VIEWS.filter((each) => operator || each !== "start").map((each) => (
          <a key={each} href={formatHash({ view: each })} aria-current={each === view && "page"}>
            <Icon name={each} />
            {LABELS[each]}
            {each === "fleet" && withProblems.length > 0 && (
              <span
                class={`count ${worst}`}
                title={`${plural(withProblems.length, "device")} with problems`}
              >
                {withProblems.length}
                <span class="visually-hidden"> with problems</span>
              </span>
            )}
          </a>
        ))}
      </nav>
      {children}
      <footer>
        <Select
          label="Theme"
          showLabel
          options={Object.entries(THEMES) as [Theme, string][]}
          value={theme}
          onChange={(name) => {
            selectTheme(name);
            setTheme(name);
          }}
        />
        <span class="version">v{version}</span>
      </footer>
    </aside>
  );
}
