import type { JSX } from "preact";
import { useEffect, useState } from "preact/hooks";

import { get } from "../api/client";
import type { Agent, Backend, Example } from "../api/types";
import { Loading, Placeholder } from "../components/Placeholder";
import { ViewHeader } from "../components/ViewHeader";
import { useConnection } from "../live/connection";
import { usePolled } from "../live/usePolled";
import { updateUrlState } from "../page/useUrlState";
import { draftOfExample, draftOfRun, savedDraft, saveDraft, type Draft } from "./draft";
import { DraftCard } from "./DraftCard";
import { DraftPicker } from "./DraftPicker";
import { LaunchCard } from "./LaunchCard";
import { PreviewCard } from "./PreviewCard";
import { useValidation } from "./useValidation";

const DEFAULT_EXAMPLE = "demo.toml";

interface Props {
  agents: Agent[];
  /** The run whose experiment is copied into the editor. */
  copied: number | undefined;
}

export function StartView({ agents, copied }: Props): JSX.Element {
  const { operator } = useConnection();
  const examples = usePolled({ load: () => get("examples") });
  const original = usePolled(
    { load: () => get("runs/{run}/request", { run: copied ?? 0 }) },
    { resource: copied ?? null },
  );
  const [edited, setEdited] = useState(savedDraft);
  const change = (draft: Draft): void => {
    saveDraft(draft);
    setEdited(draft);
  };
  const [backend, setBackend] = useState<Backend>("sim");
  const request = original.value;
  useEffect(() => {
    if (request === null) return;
    change(draftOfRun(request));
    setBackend(request.backend ?? "sim");
    updateUrlState({ run: undefined });
  }, [request]);
  const first = examples.value?.find(({ path }) => path === DEFAULT_EXAMPLE) ?? examples.value?.[0];
  useEffect(() => setEdited((draft) => draft ?? (first ? draftOfExample(first) : null)), [first]);

  if (!operator) {
    return (
      <Placeholder title="Read-only users cannot start runs">
        <p>This browser has the controller's read-only token.</p>
      </Placeholder>
    );
  }
  if (copied !== undefined)
    return <Loading what={`the experiment of run ${copied}`} requests={[original]} />;
  if (edited === null) return <Loading what="the examples" requests={[examples]} />;
  return (
    <DraftWorkspace
      draft={edited}
      examples={examples.value ?? []}
      {...{ agents, backend }}
      onChange={change}
      onBackend={setBackend}
    />
  );
}

interface WorkspaceProps {
  draft: Draft;
  examples: Example[];
  agents: Agent[];
  backend: Backend;
  onChange: (draft: Draft) => void;
  onBackend: (backend: Backend) => void;
}

function DraftWorkspace(props: WorkspaceProps): JSX.Element {
  const { draft, examples, agents, backend, onChange, onBackend } = props;
  const validationState = useValidation(draft, backend);
  const rejection =
    validationState.validation?.draft === draft ? validationState.validation.rejection : undefined;
  return (
    <>
      <ViewHeader title="Start" subtitle="Run an experiment or a campaign">
        <DraftPicker {...{ draft, examples, onChange }} />
      </ViewHeader>
      <div class="workspace">
        <DraftCard {...{ draft, rejection, onChange }} />
        <div class="side-panels">
          <PreviewCard validationState={validationState} draft={draft} />
          <LaunchCard
            {...{ draft, agents, backend, onBackend }}
            invalid={rejection !== undefined}
          />
        </div>
      </div>
    </>
  );
}
