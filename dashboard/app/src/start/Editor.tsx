import type { JSX } from "preact";

import type { Fault } from "../api/types";

/** Longer texts are not numbered, as that would slow the typing. */
const MOST_LINES = 5000;

interface Props {
  text: string;
  fault: Fault | null | undefined;
  onInput: (text: string) => void;
}

/** A text field over a copy of its lines, which has their numbers and marks the fault. */
export function Editor({ text, fault, onInput }: Props): JSX.Element {
  const lines = text.split("\n");
  return (
    <div class="editor">
      <div>
        <ol aria-hidden="true">
          {lines.length > MOST_LINES ? (
            <li>{text}</li>
          ) : (
            lines.map((line, index) =>
              index + 1 === fault?.line ? (
                <FaultyLine key={index} line={line} column={fault.column ?? 1} />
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

function FaultyLine({ line, column }: { line: string; column: number }): JSX.Element {
  const before = Array.from(line)
    .slice(0, column - 1)
    .join("");
  const word = /^("[^"]*"|\S*)/.exec(line.slice(before.length))?.[0] ?? "";
  return (
    <li class="faulty">
      {before}
      <mark>{word || " "}</mark>
      {line.slice(before.length + word.length)}
    </li>
  );
}
