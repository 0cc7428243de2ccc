/** A page: reading it, editing it and writing it. */

import { checked, json, LinmodError } from "./errors.js";
import { type Comment, type Element, nodeOf, type Position } from "./nodes.js";
import { bytesOf, type Html, type ReadOptions, readingOf } from "./reading.js";
import type { Address, Edit, Heading, Left, Match, Segment } from "./records.js";
import { Remarks } from "./remarks.js";
import {
  type AimOptions,
  asFields,
  type PartOptions,
  type Replacer,
  Search,
  type SearchOptions,
  WordList,
} from "./search.js";
import {
  type SegmentOptions,
  type TakeOptions,
  type Translations,
  translating,
  type XliffOptions,
} from "./translating.js";
import { type Step, Tree } from "./tree.js";
import { Wiki } from "./wiki.js";

/** Reads a page or a fragment. Throws a `LinmodError` if the input is no HTML page, or is past a limit. */
export function parse(html: Html, options: ReadOptions = {}): Page {
  return new Page(html, options);
}

/**
 * An HTML page, from `parse`. `String(page)` and `page.bytes()` give its HTML with the edits.
 *
 * An edit is made whole, or throws and changes nothing. An edit that looks for its targets returns how many it found.
 * Each edit is one step for `undo`.
 */
export class Page extends Remarks {
  readonly #tree: Tree;

  /** @internal */
  constructor(html: Html, options: ReadOptions) {
    super();
    this.#tree = new Tree(bytesOf(html), readingOf(options, html), this);
  }

  /** The encoding of its bytes, by the name that browsers use, such as "windows-1252". */
  get encoding(): string {
    return this.#tree.read((page) => page.encoding());
  }

  /** How it was read: as "html", as "xhtml", or in a template dialect such as "jinja". */
  get syntax(): string {
    return this.#tree.read((page) => page.syntax());
  }

  /** The elements that match a CSS selector, in order. */
  select(selector: string): Element[] {
    checked(selector);
    return this.#tree.found((page) => page.select(selector), nodeOf) as Element[];
  }

  /** The first of those. It looks no further than that. */
  selectOne(selector: string): Element | null {
    checked(selector);
    return (this.#tree.found((page) => page.selectOne(selector), nodeOf)[0] as Element | undefined) ?? null;
  }

  /** All comments, in order. */
  get comments(): Comment[] {
    return this.#tree.found((page) => page.comments(), nodeOf) as Comment[];
  }

  /** The text as a browser shows it, with a line for each block. */
  get text(): string {
    return this.textIn();
  }

  /** The `text` of the elements that a CSS selector matches, without that of those that `exclude` does. */
  textIn(within?: string, options: Pick<PartOptions, "exclude"> = {}): string {
    const part = json({ within, ...options });
    return this.#tree.read((page) => page.text(part));
  }

  headings(options: PartOptions = {}): Heading[] {
    const part = json(options);
    return this.#list((page) => page.headings(part));
  }

  /**
   * The matches of a phrase in the text as it reads, across tags and line breaks. A `RegExp` is matched in the text of
   * each block. Here and in all edits, one without the flag `g` has only its first match in the page.
   */
  find(target: string | RegExp, options: SearchOptions = {}): Match[] {
    return new Search(this.#tree, target, options).matches();
  }

  /**
   * Replaces each match word by word, so that links and formatting stay on their words. After a phrase, `replacement`
   * is plain text. After a `RegExp`, it is as for `String.prototype.replace`.
   */
  replace(target: string | RegExp, replacement: string | Replacer, options: SearchOptions = {}): number {
    const search = new Search(this.#tree, target, options);
    const sought = search.json;
    if (typeof replacement !== "function") checked(replacement);
    if (typeof target === "string" && typeof replacement === "string") {
      return this.#tree.edit((page) => page.replace(sought, replacement), sought.length + replacement.length);
    }
    const texts = json(this.#tree.unchangedBy(() => search.replacements(replacement)));
    return this.#tree.edit((page) => page.replaceEach(sought, texts), sought.length + texts.length);
  }

  /** Replaces many phrases in one pass. The longest match wins, and nothing is replaced twice. */
  replaceList(pairs: WordList | ConstructorParameters<typeof WordList>[0], options: SearchOptions = {}): number {
    const list = pairs instanceof WordList ? pairs : new WordList(pairs);
    const sought = json([{ list: list.pairs }, asFields(options)]);
    return this.#tree.edit((page) => page.replaceList(sought), sought.length);
  }

  /**
   * Puts each match in a new element, which is given as its start tag: `"<a href=/tea>"`.
   * With the option `regex`, `$1` stands for a group there, and is escaped for its place.
   */
  wrap(target: string | RegExp, startTag: string, options: SearchOptions = {}): number {
    const sought = this.#soughtFor(target, startTag, options);
    return this.#tree.edit((page) => page.wrap(sought, startTag), sought.length);
  }

  /** Inserts HTML, as typed, at each match. Groups work as in `wrap`. */
  insert(target: string | RegExp, position: Position, html: string, options: SearchOptions = {}): number {
    const sought = this.#soughtFor(target, html, options);
    checked(position);
    return this.#tree.edit((page) => page.insert(sought, position, html), sought.length + html.length);
  }

  /** Where the page still has what the last replacement or script was to replace, such as in scripts. */
  left(): Left[] {
    return this.#list((page) => page.left());
  }

  /** The URLs in attributes, in CSS and in embedded JSON, in order. */
  addresses(options: PartOptions = {}): Address[] {
    const part = json(options);
    return this.#list((page) => page.addresses(part));
  }

  /** Changes the start of each address that starts with `from`. */
  replaceUrl(from: string, to: string, options: AimOptions = {}): number {
    return this.run([{ ...asFields(options), op: "replaceUrl", from, to }])[0] ?? 0;
  }

  /** Changes each address to what `map` returns for it. `null` or `undefined` leaves it as it is. */
  mapAddresses(map: (address: Address) => string | null | undefined): number {
    const offered = this.#list<Address>((page) => page.changeableAddresses());
    const urls = json(this.#tree.unchangedBy(() => offered.map((address) => map(address) ?? null)));
    return this.#tree.edit((page) => page.setAddresses(urls), urls.length);
  }

  /** The text of each block, of the title and of the attributes that people read, to be translated. */
  segments({ untranslated = {}, ...options }: SegmentOptions = {}): Segment[] {
    const listing = translating(untranslated, options);
    return this.#list((page) => page.segments(listing));
  }

  /** The `segments` as an XLIFF file, for translation tools. */
  xliff({ untranslated = {}, ...options }: XliffOptions = {}): string {
    const listing = translating(untranslated, options);
    return this.#tree.read((page) => page.xliff(listing));
  }

  /** Puts new text in place of segments, wherever their text now stands. */
  takeSegments(translations: Translations, options: TakeOptions = {}): number {
    const taking = translating(translations, options);
    return this.#tree.edit((page) => page.takeSegments(taking), taking.length);
  }

  /** Takes over the changes that were made to a copy of `text`. The markup stays on its words. */
  takeText(text: string): void {
    this.#tree.edit((page) => page.takeText(text), checked(text).length);
  }

  /** Takes over the real changes from a copy that another tool has edited and respelled. */
  takeOver(html: string): void {
    this.#tree.edit((page) => page.takeOver(html), checked(html).length);
  }

  /**
   * Makes all the edits of a script, or none. It is a list of edits, or the text of a script file.
   * Returns the number of matches of each edit; `null` for one that looks for nothing.
   */
  run(script: readonly Edit[] | string): (number | null)[] {
    const text = typeof script === "string" ? checked(script).replace(/^\ufeff/, "") : json(script);
    if (!text) throw new TypeError("a script is a list of edits");
    return JSON.parse(this.#tree.edit((page) => page.run(text), text.length));
  }

  /** The links, categories, templates and references of a page that was read with the schema "parsoid". */
  get wiki(): Wiki {
    return new Wiki(this, (listed) => this.#list((page) => page.wiki(listed)));
  }

  /** Takes back the last edit or group. Returns whether there was one. */
  undo(): boolean {
    return this.#tree.edit((page) => page.undo());
  }

  /** Makes the last undone step again. Returns whether there was one. */
  redo(): boolean {
    return this.#tree.edit((page) => page.redo());
  }

  /** Makes one step of all that `edits` does. If that throws, it is all taken back. It cannot be `async`. */
  group<Result>(edits: () => Result): Result {
    if (Object.prototype.toString.call(edits) === "[object AsyncFunction]") {
      throw new TypeError("a group ends when its function returns, so that cannot be async");
    }
    this.#tree.edit((page) => page.beginGroup());
    try {
      const result = edits();
      this.#tree.edit((page) => page.endGroup());
      return result;
    } catch (error) {
      this.#tree.edit((page) => page.cancelGroup());
      throw error;
    }
  }

  /** The HTML, in the encoding that it had. */
  bytes(): Uint8Array {
    return this.#tree.ask((page) => page.bytes());
  }

  /** The HTML, with only the edited parts changed. */
  override toString(): string {
    return this.#tree.ask((page) => page.render());
  }

  #list<Item>(step: Step<string>): Item[] {
    return JSON.parse(this.#tree.read(step));
  }

  #soughtFor(target: string | RegExp, html: string, options: SearchOptions): string {
    if (/\$(\d|&|<\w+>|\{\w+\})/.test(checked(html)) && typeof target !== "string") {
      throw new LinmodError(
        "regex",
        "the groups of a RegExp cannot stand in HTML",
        "; give a string and the option regex",
      );
    }
    return new Search(this.#tree, target, options).json;
  }
}
