/** Comparing and merging versions of a page. */

import { call } from "./engine.js";
import { checked, json } from "./errors.js";
import { Page } from "./page.js";
import { bytesOf, type Html, type ReadOptions, readingOf } from "./reading.js";
import { taken } from "./resource.js";

/** The versions of one call are all strings or all bytes. A page is taken as either. */
export type Version = Html | Page;

/** One change between two versions. */
export interface Difference {
  kind: "content" | "move" | "formatting" | "markup" | "head";
  /** The words or the markup that went. */
  old: string;
  /** Those that came. */
  new: string;
  /** `null` in the head. */
  oldLine: number | null;
  newLine: number | null;
  /** Some unchanged text before it. For a change of formatting, this is the text concerned. */
  before: string;
  after: string;
  /** If only whitespace changed, that in words, such as "a space became a line break". */
  whitespace: string | null;
}

export interface MergeOptions extends ReadOptions {
  /** The names of the three versions in the conflict markers. */
  labels?: [base: string, ours: string, theirs: string];
  /** Show the base in each conflict. */
  diff3?: boolean;
  /** How many signs a marker has. The default is 7. */
  markerSize?: number;
}

export interface Merged {
  /** The merged HTML, with git's markers around each conflict. */
  text: string;
  /** How many conflicts are marked. */
  conflicts: number;
  /** The same in the encoding that the versions had. */
  bytes(): Uint8Array;
}

/** What changed between two versions. How the HTML is spelled does not count. */
export function diff(old: Version, current: Version, options: ReadOptions = {}): Difference[] {
  const [versions, reading] = read([old, current], options);
  return JSON.parse(call((native) => native.diff(...versions, reading)));
}

/** A self-contained HTML page that shows what changed between two versions. */
export function diffHtml(old: Version, current: Version, options: ReadOptions & { title?: string } = {}): string {
  const { title = "Changes", ...rest } = options;
  const [versions, reading] = read([old, current], rest);
  checked(title);
  return call((native) => native.diffHtml(...versions, reading, title));
}

/** The JSON of a Change that makes the old version say what the current one does, for `Editor.apply`. */
export function changeBetween(old: Version, current: Version, options: ReadOptions = {}): string {
  const [versions, reading] = read([old, current], options);
  return call((native) => native.changeBetween(...versions, reading));
}

/** Merges two versions that were both made from `base`. Check `conflicts` before you use the result. */
export function merge(base: Version, ours: Version, theirs: Version, options: MergeOptions = {}): Merged {
  const { labels = ["base", "ours", "theirs"], diff3 = false, markerSize = 7, ...rest } = options;
  const [versions, reading] = read([base, ours, theirs], rest);
  const markers = json({ labels, diff3, markerSize });
  const [bytes, record] = call((native) => taken(native.merge(...versions, reading, markers)));
  const [text, conflicts] = JSON.parse(record) as [string, number];
  return { text, conflicts, bytes: () => bytes.slice() };
}

function read<const All extends Version[]>(all: All, options: ReadOptions): [{ [_ in keyof All]: Uint8Array }, string] {
  const hasBytes = all.some((own) => typeof own !== "string" && !(own instanceof Page));
  const contents = all.map((own) => (own instanceof Page ? (hasBytes ? own.bytes() : String(own)) : own));
  const versions = contents.map(bytesOf) as { [_ in keyof All]: Uint8Array };
  // Text has no encoding of its own to compare with that of bytes.
  if (hasBytes && contents.some((own) => typeof own === "string")) {
    throw new TypeError("give the versions all as strings or all as bytes");
  }
  return [versions, readingOf(options, contents[0])];
}
