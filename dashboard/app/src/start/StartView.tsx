import type { JSX } from "preact";
import { useEffect, useState } from "preact/hooks";

import { get } from "../api/client";
import type { Agent, Backend, Example } from "../api/types";
import { useConnection } from "../live/connection";
import { useFollowed } from "../live/useFollowed";
import { amendAddress } from "../page/useAddress";
import { Awaited, Placeholder } from "../parts/Placeholder";
import { ViewHeader } from "../parts/ViewHeader";
import { draftOf, draftOfExample, keepDraft, keptDraft, type Draft } from "./draft";
import { DraftCard } from "./DraftCard";
import { LaunchCard } from "./LaunchCard";
import { Sources } from "./Sources";
import { useVerdict } from "./useVerdict";
import { VerdictCard } from "./VerdictCard";

const FIRST_EXAMPLE = "demo.toml";

interface Props {
  agents: Agent[];
  /** The run whose experiment to start from. */
  copied: number | undefined;
}

export function StartView({ agents, copied }: Props): JSX.Element {
  const { operator } = useConnection();
  const examples = useFollowed({ load: () => get("examples") });
  const original = useFollowed(
    { load: () => get("runs/{run}/details", { run: copied ?? 0 }) },
    { subject: copied ?? null },
  );
  const [edited, setEdited] = useState(keptDraft);
  const change = (draft: Draft): void => {
    keepDraft(draft);
    setEdited(draft);
  };
  const experiment = original.value?.experiment;
  useEffect(() => {
    if (experiment === undefined) return;
    change(draftOf("experiment.toml", experiment));
    amendAddress({ run: undefined });
  }, [experiment]);
  const first = examples.value?.find(({ path }) => path === FIRST_EXAMPLE) ?? examples.value?.[0];
  useEffect(() => setEdited((draft) => draft ?? (first ? draftOfExample(first) : null)), [first]);

  if (!operator) {
    return (
      <Placeholder title="Onlookers cannot start runs">
        <p>This browser has the controller's read-only token.</p>
      </Placeholder>
    );
  }
  if (copied !== undefined)
    return <Awaited what={`the experiment of run ${copied}`} of={[original]} />;
  if (edited === null) return <Awaited what="the examples" of={[examples]} />;
  return (
    <Workbench draft={edited} examples={examples.value ?? []} agents={agents} onChange={change} />
  );
}

interface WorkbenchProps {
  draft: Draft;
  examples: Example[];
  agents: Agent[];
  onChange: (draft: Draft) => void;
}

function Workbench({ draft, examples, agents, onChange }: WorkbenchProps): JSX.Element {
  const [backend, setBackend] = useState<Backend>("sim");
  const checking = useVerdict(draft, backend);
  const refusal = checking.verdict?.of === draft ? checking.verdict.refusal : undefined;
  return (
    <>
      <ViewHeader title="Start" subtitle="A run from an experiment, or many from a campaign">
        <Sources {...{ draft, examples, onChange }} />
      </ViewHeader>
      <div class="workbench">
        <DraftCard {...{ draft, refusal, onChange }} />
        <div class="beside">
          <VerdictCard checking={checking} draft={draft} />
          <LaunchCard
            {...{ draft, agents, backend }}
            onBackend={setBackend}
            faulty={refusal !== undefined}
          />
        </div>
      </div>
    </>
  );
}
