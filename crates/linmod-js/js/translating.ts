/** The options for listing segments, and for taking them back. */

import { call } from "./engine.js";
import { json } from "./errors.js";
import { bytesOf } from "./reading.js";
import type { PartOptions } from "./search.js";

/** New text by the ids of segments, or the content of an XLIFF or JSON Lines file. */
export type Translations = Record<string, string> | ReadonlyMap<string, string> | string | Uint8Array;

export interface SegmentOptions extends PartOptions {
  /** List only the segments that none of these translations fits. */
  untranslated?: Translations;
}

export interface XliffOptions extends SegmentOptions {
  /** The default is "1.2". */
  version?: "1.2" | "2.0";
  /** The language to translate into, such as "pt-BR". */
  lang?: string;
}

/** `within` and `exclude` have to be those that the segments were listed with. */
export interface TakeOptions extends PartOptions {
  /** Pass over translations whose source text is gone. Otherwise they are refused. */
  skipStale?: boolean;
  /** The new language of the page. */
  lang?: string;
}

/** Both as the module takes them. */
export function translating(given: Translations, options: XliffOptions | TakeOptions): string {
  if (ArrayBuffer.isView(given)) {
    const bytes = bytesOf(given);
    const file = call((native) => native.textOfFile(bytes));
    return translating(file, options);
  }
  if (typeof given === "string") return json({ ...options, translations: { file: given } });
  return json({ ...options, translations: { pairs: given instanceof Map ? [...given] : Object.entries(given) } });
}
