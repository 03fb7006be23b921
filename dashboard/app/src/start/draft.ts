/** The experiment or campaign being edited, with the files that it refers to. */

import type { Example, RequestBody } from "../api/types";
import { readStorage, writeStorage } from "../page/storage";

/** The field names match the API's requests, so that a draft can be sent as it is. */
export interface Draft {
  file_name: string;
  text: string;
  /** Text files, keyed by the path that the TOML uses for them. */
  files: Record<string, string>;
  files_base64: Record<string, string>;
}

export function draftOf(fileName: string, text: string, files: Draft["files"] = {}): Draft {
  return { file_name: fileName, text, files, files_base64: {} };
}

export function draftOfExample({ path, text, files }: Example): Draft {
  return draftOf(path.slice(path.lastIndexOf("/") + 1), text, files);
}

/** The draft that repeats a run: its user's own text, and the files that the text refers to. */
export function draftOfRun(request: RequestBody<"runs">): Draft {
  const draft = draftOf(request.file_name ?? "experiment.toml", request.experiment, request.files);
  return { ...draft, files_base64: request.files_base64 ?? {} };
}

/** Detects a campaign by the top-level keys that experiments do not have. */
export function isCampaign(text: string): boolean {
  return /^\s*(experiment\s*=|seeds\s*=|\[+\s*sweep\b)/m.test(text);
}

let saved: Draft | null = null;

/**
 * Saves the draft, so that it survives a switch of views. Uploaded traces do not survive a reload.
 */
export function saveDraft(draft: Draft): void {
  saved = draft;
  writeStorage("sessionStorage", "draft", JSON.stringify({ ...draft, files_base64: {} }));
}

export function savedDraft(): Draft | null {
  return saved ?? (JSON.parse(readStorage("sessionStorage", "draft") ?? "null") as Draft | null);
}

export interface Upload {
  name: string;
  bytes: Uint8Array;
}

/**
 * Adds uploaded files to the draft. A TOML file that the draft does not refer to replaces the
 * draft. Browsers do not reveal a file's folder, so every other file is stored under the path by
 * which one of the TOML files refers to it.
 */
export function withUploads(draft: Draft, uploads: Upload[]): Draft {
  const texts = uploads.flatMap(({ name, bytes }) =>
    name.endsWith(".toml") ? [{ name, text: decode(bytes) }] : [],
  );
  const unreferenced = texts.filter(({ name }) => pathIn([draft.text], name) === undefined);
  const main = unreferenced.find(({ text }) => isCampaign(text)) ?? unreferenced[0];
  const next = structuredClone(main === undefined ? draft : draftOf(main.name, main.text));
  const referringTexts = [
    next.text,
    ...texts.map(({ text }) => text),
    ...Object.values(next.files),
  ];
  for (const { name, bytes } of uploads.filter((upload) => upload.name !== main?.name)) {
    const path = pathIn(referringTexts, name) ?? name;
    if (name.endsWith(".toml")) next.files[path] = decode(bytes);
    else {
      next.files = without(next.files, path);
      next.files_base64[path] = btoa(
        Array.from(bytes, (byte) => String.fromCharCode(byte)).join(""),
      );
    }
  }
  return next;
}

export function without(files: Draft["files"], path: string): Draft["files"] {
  return Object.fromEntries(Object.entries(files).filter(([each]) => each !== path));
}

function pathIn(texts: string[], name: string): string | undefined {
  const quoted = texts.flatMap((text) => [...text.matchAll(/=\s*["']([^"'\n]+)["']/g)]);
  return quoted.map(([, path = ""]) => path).find((path) => `/${path}`.endsWith(`/${name}`));
}

/** Decodes UTF-8, or the UTF-16 that some editors on Windows write. */
function decode(bytes: Uint8Array): string {
  const encoding = { 0xff: "utf-16le", 0xfe: "utf-16be" }[bytes[0] ?? 0] ?? "utf-8";
  return new TextDecoder(encoding).decode(bytes);
}
