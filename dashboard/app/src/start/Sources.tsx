import type { JSX } from "preact";
import { useState } from "preact/hooks";

import type { Example } from "../api/types";
import { draftOfExample, withUploads, type Draft } from "./draft";

/** The controller takes requests of 64 MiB, and Base64 adds a third. */
const MOST_BYTES = 45 << 20;
const GROUPS = { experiment: "Experiments", campaign: "Campaigns" };

interface Props {
  draft: Draft;
  examples: Example[];
  onChange: (draft: Draft) => void;
}

/** Where a draft comes from: a shipped example, or the user's disk. */
export function Sources({ draft, examples, onChange }: Props): JSX.Element {
  const [replaced, setReplaced] = useState<Draft | null>(null);
  const [problem, setProblem] = useState<string | null>(null);
  const shown = examples.find(({ text }) => text === draft.text);
  function replace(next: Draft): void {
    if (shown === undefined && next.text !== draft.text) setReplaced(draft);
    setProblem(null);
    onChange(next);
  }

  async function open(input: HTMLInputElement): Promise<void> {
    const files = [...(input.files ?? [])];
    input.value = "";
    if (files.reduce((sum, { size }) => sum + size, 0) > MOST_BYTES) {
      throw new Error(`together they may have ${MOST_BYTES >> 20} MiB; gzip a large trace`);
    }
    const read = files.map(async (file) => ({
      name: file.name,
      bytes: new Uint8Array(await file.arrayBuffer()),
    }));
    replace(withUploads(draft, await Promise.all(read)));
  }

  return (
    <>
      {replaced !== null && (
        <button
          class="link"
          onClick={() => {
            onChange(replaced);
            setReplaced(null);
          }}
        >
          Back to your own text
        </button>
      )}
      <select
        aria-label="Example"
        value={shown?.path ?? ""}
        onChange={({ currentTarget: { value } }) => {
          const example = examples.find(({ path }) => path === value);
          if (example !== undefined) replace(draftOfExample(example));
        }}
      >
        <option value="" disabled>
          Pick an example…
        </option>
        {Object.entries(GROUPS).map(([group, label]) => (
          <optgroup key={group} label={label}>
            {examples
              .filter(({ kind }) => kind === group)
              .map(({ path, description }) => (
                <option key={path} value={path} title={description}>
                  {path}
                </option>
              ))}
          </optgroup>
        ))}
      </select>
      <label class="button">
        Open files…
        <input
          class="spoken"
          type="file"
          multiple
          onChange={({ currentTarget }) =>
            void open(currentTarget).catch((error: unknown) => setProblem((error as Error).message))
          }
        />
      </label>
      {problem !== null && (
        <p class="control-problem" role="alert">
          The files were not opened: {problem}.
        </p>
      )}
    </>
  );
}
