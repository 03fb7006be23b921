import type { JSX } from "preact";

import type { Fault } from "../api/types";

/** Longer texts get no line numbers, because rendering them would slow down typing. */
const MAX_LINES = 5000;

interface Props {
  text: string;
  fault: Fault | null | undefined;
  onInput: (text: string) => void;
}

/** A textarea laid over a copy of its text. The copy shows the line numbers and marks the error. */
export function Editor({ text, fault, onInput }: Props): JSX.Element {
  const lines = text.split("\n");
  return (
    <div class="editor">
      <div>
        <ol aria-hidden="true">
          {lines.length > MAX_LINES ? (
            <li>{text}</li>
          ) : (
            lines.map((line, index) =>
              index + 1 === fault?.line ? (
                <ErrorLine key={index} line={line} column={fault.column ?? 1} />
              ) : (
                <li key={index}>{line}</li>
              ),
            )
          )}
        </ol>
        <textarea
          aria-label="TOML"
          aria-invalid={fault != null}
          aria-describedby={fault == null ? undefined : "fault"}
          spellcheck={false}
          autocapitalize="off"
          autocomplete="off"
          wrap="off"
          value={text}
          onInput={({ currentTarget }) => onInput(currentTarget.value)}
        />
      </div>
    </div>
  );
}

function ErrorLine({ line, column }: { line: string; column: number }): JSX.Element {
  const before = Array.from(line)
    .slice(0, column - 1)
    .join("");
  const word = /^("[^"]*"|\S*)/.exec(line.slice(before.length))?.[0] ?? "";
  return (
    <li class="error-line">
      {before}
      <mark>{word || " "}</mark>
      {line.slice(before.length + word.length)}
    </li>
  );
}
