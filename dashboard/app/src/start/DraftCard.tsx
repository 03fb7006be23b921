import type { JSX } from "preact";
import { useState } from "preact/hooks";

import type { Refusal } from "../api/client";
import { Card } from "../parts/Card";
import { Choice } from "../parts/Choice";
import { IconButton } from "../parts/Icon";
import { isCampaign, without, type Draft } from "./draft";
import { Editor } from "./Editor";

interface Props {
  draft: Draft;
  refusal: Refusal | undefined;
  onChange: (draft: Draft) => void;
}

/** The draft's texts, one at a time, and the names of its other files. */
export function DraftCard({ draft, refusal, onChange }: Props): JSX.Element {
  const [chosen, setChosen] = useState("");
  const texts = Object.keys(draft.files).filter((path) => path.endsWith(".toml"));
  const others = Object.keys({ ...draft.files, ...draft.files_base64 }).filter(
    (path) => !texts.includes(path),
  );
  const path = texts.includes(chosen) ? chosen : null;
  const fault = refusal?.fault;
  const faultyText = texts.find((each) => each === fault?.file);
  const isHere = fault?.file === (path ?? draft.file_name);

  const edit = (text: string): void =>
    onChange(
      path === null ? { ...draft, text } : { ...draft, files: { ...draft.files, [path]: text } },
    );
  const remove = (gone: string): void =>
    onChange({
      ...draft,
      files: without(draft.files, gone),
      files_base64: without(draft.files_base64, gone),
    });
  const options = [["", draft.file_name] as const, ...texts.map((each) => [each, each] as const)];
  return (
    <Card
      class="draft"
      title={isCampaign(draft.text) ? "Campaign" : "Experiment"}
      subtitle={texts.length === 0 && draft.file_name}
      controls={
        texts.length > 0 && (
          <Choice label="File" options={options} value={path ?? ""} onChange={setChosen} />
        )
      }
    >
      <Editor
        text={path === null ? draft.text : (draft.files[path] ?? "")}
        fault={isHere ? fault : null}
        onInput={edit}
      />
      {refusal !== undefined && (
        <div class="notice error" role="alert" id="fault">
          {fault == null ? (
            refusal.message
          ) : (
            <>
              <strong>
                {isHere && fault.line != null
                  ? "Line "
                  : `${fault.file}${fault.line == null ? "" : ", line "}`}
                {fault.line}:
              </strong>{" "}
              {fault.message}
              <span class="remedy">{fault.remedy}</span>
            </>
          )}
          {!isHere && faultyText !== undefined && (
            <button class="link" onClick={() => setChosen(faultyText)}>
              Open {faultyText}
            </button>
          )}
        </div>
      )}
      {others.length > 0 && (
        <ul class="legend" aria-label="Files sent with it">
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
