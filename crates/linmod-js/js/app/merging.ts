/** Merging one's work with the file, and putting the result together from a choice for each conflict. */

import { LinmodError, merge, parse } from "../browser.js";

export type Choice = "mine" | "theirs" | "both";

export interface Conflict {
  mine: string;
  theirs: string;
  /** Whether the two are the whole file, as they could not be merged at all. */
  isWhole?: boolean;
}

export interface Merging {
  conflicts: Conflict[];
  resolved(choices: Choice[]): Uint8Array;
}

/** No page has a line of so many signs by chance. */
const SIZE = 47;
const CONFLICT = new RegExp(`<{${SIZE}} [^\\n]*\\n(.*?)={${SIZE}}\\r?\\n(.*?)>{${SIZE}} [^\\n]*\\n?`, "gs");

export function merging(name: string, base: Uint8Array, mine: Uint8Array, theirs: Uint8Array): Merging {
  try {
    const merged = merge(base, mine, theirs, { name, markerSize: SIZE });
    // With one character for each byte, the parts between the markers keep their encoding.
    const raw = Array.from(merged.bytes(), (byte) => String.fromCharCode(byte)).join("");
    if ([...raw.matchAll(CONFLICT)].length === merged.conflicts) {
      const conflicts = Array.from(merged.text.matchAll(CONFLICT), ([, own = "", other = ""]) => ({
        mine: own,
        theirs: other,
      }));
      return { conflicts, resolved: (choices) => resolved(raw, [...choices]) };
    }
  } catch (error) {
    if (!(error instanceof LinmodError)) throw error;
  }
  const conflict = { mine: textOf(mine), theirs: textOf(theirs), isWhole: true };
  return { conflicts: [conflict], resolved: ([choice]) => (choice === "mine" ? mine : theirs) };
}

function resolved(raw: string, choices: Choice[]): Uint8Array {
  const chosen = raw.replace(CONFLICT, (_, mine: string, theirs: string) => {
    return { mine, theirs, both: mine + theirs }[choices.shift() ?? "both"];
  });
  return Uint8Array.from(chosen, (character) => character.charCodeAt(0));
}

function textOf(bytes: Uint8Array): string {
  try {
    return String(parse(bytes));
  } catch (error) {
    return `(${(error as LinmodError).reason})`;
  }
}
