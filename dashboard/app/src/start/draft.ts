/** An experiment or a campaign that is being written, with the files that it names. */

import type { Example } from "../api/types";
import { recall, remember } from "../page/storage";

/** In the API's own terms. */
export interface Draft {
  file_name: string;
  text: string;
  /** By the path that names them. */
  files: Record<string, string>;
  files_base64: Record<string, string>;
}

export function draftOf(fileName: string, text: string, files: Draft["files"] = {}): Draft {
  return { file_name: fileName, text, files, files_base64: {} };
}

export function draftOfExample({ path, text, files }: Example): Draft {
  return draftOf(path.slice(path.lastIndexOf("/") + 1), text, files);
}

/** By the keys that only a campaign has at its top. */
export function isCampaign(text: string): boolean {
  return /^\s*(experiment\s*=|seeds\s*=|\[+\s*sweep\b)/m.test(text);
}

let kept: Draft | null = null;

/** The draft outlasts a look at another view. A reload loses the traces that were opened with it. */
export function keepDraft(draft: Draft): void {
  kept = draft;
  remember("sessionStorage", "draft", JSON.stringify({ ...draft, files_base64: {} }));
}

export function keptDraft(): Draft | null {
  return kept ?? (JSON.parse(recall("sessionStorage", "draft") ?? "null") as Draft | null);
}

export interface Upload {
  name: string;
  bytes: Uint8Array;
}

/**
 * Adds files from the user's disk. TOML that the draft does not name replaces it. A browser tells
 * no folders, so each other file goes by the path under which a text names it.
 */
export function withUploads(draft: Draft, uploads: Upload[]): Draft {
  const texts = uploads.flatMap(({ name, bytes }) =>
    name.endsWith(".toml") ? [{ name, text: decode(bytes) }] : [],
  );
  const strangers = texts.filter(({ name }) => pathIn([draft.text], name) === undefined);
  const main = strangers.find(({ text }) => isCampaign(text)) ?? strangers[0];
  const next = structuredClone(main === undefined ? draft : draftOf(main.name, main.text));
  const namers = [next.text, ...texts.map(({ text }) => text), ...Object.values(next.files)];
  for (const { name, bytes } of uploads.filter((upload) => upload.name !== main?.name)) {
    const path = pathIn(namers, name) ?? name;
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

/** UTF-8, or the UTF-16 that some editors on Windows write. */
function decode(bytes: Uint8Array): string {
  const encoding = { 0xff: "utf-16le", 0xfe: "utf-16be" }[bytes[0] ?? 0] ?? "utf-8";
  return new TextDecoder(encoding).decode(bytes);
}
