/** How a page is read. */

import { checked, json, kindOf } from "./errors.js";

/** Give bytes if you have them, so that the result keeps their encoding. A `Buffer` is a `Uint8Array`. */
export type Html = string | Uint8Array | ArrayBuffer;

/** Bounds on a page, past which it is refused. */
export interface Limits {
  /** The size of the HTML. The default is 8 MiB. */
  inputBytes?: number;
  /** How deeply elements nest. */
  depth?: number;
  /** The attributes of one element. */
  attributes?: number;
  /** The elements that a parser adds to mend misnested tags. */
  extraElements?: number;
}

export interface ReadOptions {
  /** The name of the file. Its extension tells the syntax, as with `.xhtml` or `.erb`. */
  name?: string;
  /** The rules for reading. The default is "web"; use "parsoid" for the HTML of a wiki. */
  schema?: "web" | "visualeditor" | "parsoid" | "mediawiki";
  /** "html", "xhtml", or a template dialect such as "jinja". By default the name and the content decide. */
  syntax?: string;
  /** The encoding of bytes, by the name that browsers use. By default the file decides. */
  encoding?: string;
  /** Refuse an edit that would otherwise get a warning. */
  strict?: boolean;
  /** Make an edit although it does harm, such as losing a link, and warn of that. */
  force?: boolean;
  /** A wiki's own names for namespaces, each with the English one: `{ Kategorie: "Category" }`. */
  namespaces?: Record<string, string>;
  limits?: Limits;
}

const encoder = new TextEncoder();

/** A copy, since the caller may write to its own afterwards. */
export function bytesOf(html: Html): Uint8Array {
  if (typeof html === "string") return encoder.encode(checked(html));
  // Not `instanceof`, which fails for the arrays of a frame or of a test runner's sandbox.
  const kind = Object.prototype.toString.call(html);
  if (kind === "[object Uint8Array]") return new Uint8Array(html);
  if (kind === "[object ArrayBuffer]") return new Uint8Array(html).slice();
  throw new TypeError(`expected a string or bytes, not ${kindOf(html)}`);
}

/** The options as the module takes them. */
export function readingOf(options: ReadOptions, html?: Html): string {
  if (typeof options !== "object") throw new TypeError(`expected options, not ${kindOf(options)}`);
  return json({ ...options, isText: typeof html === "string" });
}
