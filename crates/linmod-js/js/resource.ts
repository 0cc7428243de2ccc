/** The files of a site that are no pages. */

import { call } from "./engine.js";
import { checked, json } from "./errors.js";
import type { native } from "./glue.js";
import { type Page, parse } from "./page.js";
import { bytesOf, type ReadOptions, readingOf } from "./reading.js";
import type { Address } from "./records.js";
import { hear, Remarks } from "./remarks.js";

/** A style sheet, a sitemap, a feed, or XML that holds HTML. Only the option `name` tells a style sheet. */
export class Resource extends Remarks {
  #content: Uint8Array;
  readonly #options: ReadOptions;
  readonly #reading: string;

  constructor(content: Uint8Array | ArrayBuffer, options: ReadOptions = {}) {
    super();
    this.#content = bytesOf(content);
    this.#options = { ...options, name: undefined };
    this.#reading = readingOf(options, content);
  }

  /** Its URLs, in order. The names of a feed's posts are not among them. */
  addresses(): Address[] {
    return JSON.parse(call((native) => native.resourceAddresses(this.#content, this.#reading)));
  }

  /** Changes the start of each address that starts with `from`. */
  replaceUrl(from: string, to: string): number {
    [from, to].forEach(checked);
    const [bytes, record] = call((native) => taken(native.resourceReplaceUrl(this.#content, this.#reading, from, to)));
    const [count, said] = JSON.parse(record) as [number, string | null];
    this.#content = bytes;
    hear(this, said);
    return count;
  }

  /**
   * Calls `edit` with the HTML of each such element as a page, and returns how many have changed.
   * The HTML may be escaped or in CDATA, and stays so. If `edit` throws, nothing changes.
   */
  editHtml(element: string, edit: (page: Page) => unknown): number {
    checked(element);
    const old: string[] = JSON.parse(call((native) => native.resourceFields(this.#content, this.#reading, element)));
    const edited = old.map((html) => {
      const page = parse(html, this.#options);
      if (edit(page) instanceof Promise) throw new TypeError("the function that edits cannot be async");
      const text = String(page);
      this.warnings.push(...page.warnings);
      this.notes.push(...page.notes);
      return text;
    });
    const fields = json(edited);
    this.#content = call((native) => native.resourceWithFields(this.#content, this.#reading, element, fields));
    return edited.filter((html, index) => html !== old[index]).length;
  }

  /** The file with the edits. */
  bytes(): Uint8Array {
    return this.#content.slice();
  }
}

/** @internal */
export function taken(written: native.Written): [bytes: Uint8Array, record: string] {
  const { bytes, record } = written;
  written.free();
  return [bytes, record];
}
