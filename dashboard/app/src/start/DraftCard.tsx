import type { JSX } from "preact";
import { useState } from "preact/hooks";

import type { ApiError } from "../api/client";
import { Card } from "../components/Card";
import { IconButton } from "../components/Icon";
import { Select } from "../components/Select";
import { isCampaign, without, type Draft } from "./draft";
import { Editor } from "./Editor";

interface Props {
  draft: Draft;
  rejection: ApiError | undefined;
  onChange: (draft: Draft) => void;
}

/** An editor for one of the draft's TOML files at a time, and a list of its other files. */
export function DraftCard({ draft, rejection, onChange }: Props): JSX.Element {
  const [selected, setSelected] = useState("");
  const texts = Object.keys(draft.files).filter((path) => path.endsWith(".toml"));
  const others = Object.keys({ ...draft.files, ...draft.files_base64 }).filter(
    (path) => !texts.includes(path),
  );
  const path = texts.includes(selected) ? selected : null;
  const fault = rejection?.fault;
  const fileWithError = texts.find((each) => each === fault?.file);
  const isInOpenFile = fault?.file === (path ?? draft.file_name);

  const edit = (text: string): void =>
    onChange(
      path === null ? { ...draft, text } : { ...draft, files: { ...draft.files, [path]: text } },
    );
  const remove = (removed: string): void =>
    onChange({
      ...draft,
      files: without(draft.files, removed),
      files_base64: without(draft.files_base64, removed),
    });
  const options = [["", draft.file_name] as const, ...texts.map((each) => [each, each] as const)];
  return (
    <Card
      class="draft"
      title={isCampaign(draft.text) ? "Campaign" : "Experiment"}
      subtitle={texts.length === 0 && draft.file_name}
      controls={
        texts.length > 0 && (
          <Select label="File" options={options} value={path ?? ""} onChange={setSelected} />
        )
      }
    >
      <Editor
        text={path === null ? draft.text : (draft.files[path] ?? "")}
        fault={isInOpenFile ? fault : null}
        onInput={edit}
      />
      {rejection !== undefined && (
        <div class="notice error" role="alert" id="fault">
          {fault == null ? (
            rejection.message
          ) : (
            <>
              <strong>
                {isInOpenFile && fault.line != null
                  ? "Line "
                  : `${fault.file}${fault.line == null ? "" : ", line "}`}
                {fault.line}:
              </strong>{" "}
              {fault.message}
              <span class="remedy">{fault.remedy}</span>
            </>
          )}
          {!isInOpenFile && fileWithError !== undefined && (
            <button class="link" onClick={() => setSelected(fileWithError)}>
              Open {fileWithError}
            </button>
          )}
        </div>
      )}
      {others.length > 0 && (
        <ul class="legend" aria-label="Attached files">
          {others.map((each) => (
            <li key={each}>
              {each}{" "}
              <IconButton name="close" label={`Remove ${each}`} onClick={() => remove(each)} />
            </li>
          ))}
        </ul>
      )}
    </Card>
  );
}
