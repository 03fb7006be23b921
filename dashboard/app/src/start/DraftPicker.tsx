import type { JSX } from "preact";
import { useState } from "preact/hooks";

import type { Example } from "../api/types";
import { draftOfExample, withUploads, type Draft } from "./draft";

/** The controller accepts requests of up to 64 MiB, and Base64 adds a third to a file's size. */
const MAX_BYTES = 45 << 20;
const GROUPS = { experiment: "Experiments", campaign: "Campaigns" };

interface Props {
  draft: Draft;
  examples: Example[];
  onChange: (draft: Draft) => void;
}

/** Controls that load a draft from a bundled example, or from the user's files. */
export function DraftPicker({ draft, examples, onChange }: Props): JSX.Element {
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
    if (files.reduce((sum, { size }) => sum + size, 0) > MAX_BYTES) {
      throw new Error(`their total size exceeds ${MAX_BYTES >> 20} MiB; gzip a large trace`);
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
          Restore your edits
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
          class="visually-hidden"
          type="file"
          multiple
          onChange={({ currentTarget }) =>
            void open(currentTarget).catch((error: unknown) => setProblem((error as Error).message))
          }
        />
      </label>
      {problem !== null && (
        <p class="control-problem" role="alert">
          Could not open the files: {problem}.
        </p>
      )}
    </>
  );
}
