/** The verbs of a bot that edits Parsoid's HTML. Each is an op of a script. */

import type { Edit } from "./records.js";
import { asFields, type SearchOptions } from "./search.js";

/** Which calls of a template are meant. */
export interface CallOptions {
  /** Take only calls that have these parameters, with these values. `null` means that it lacks one. */
  where?: Record<string, string | null>;
  /** Take only the first such call. */
  first?: boolean;
  /** Throw unless there are exactly this many. */
  expect?: number;
}

type ReferenceOptions = SearchOptions & {
  /** With a name, the later footnotes reuse the first. */
  name?: string;
};

/**
 * A page of a wiki, from `page.wiki`. Each edit returns how many targets it found.
 * Titles are compared as the wiki does: an underscore is a space, and the first letter has no case.
 */
export class Wiki {
  readonly #page: { run(script: Edit[]): (number | null)[] };
  readonly #list: <Item>(listed: string) => Item[];

  /** @internal */
  constructor(page: { run(script: Edit[]): (number | null)[] }, list: <Item>(listed: string) => Item[]) {
    this.#page = page;
    this.#list = list;
  }

  /** The links to pages of the wiki. A title has any "#section". */
  links(): { title: string; text: string }[] {
    return this.#list("links");
  }

  /** The categories that the page is in. A title has the namespace. */
  categories(): { title: string; sortKey: string | null }[] {
    return this.#list("categories");
  }

  /** The calls of templates, with the wikitext of each parameter. Positional ones are named "1", "2" and so on. */
  templates(): { name: string; parameters: Record<string, string> }[] {
    return this.#list("templates");
  }

  /** The footnotes. The text of one is `null` where it only reuses another by name. */
  references(): { name: string | null; group: string | null; text: string | null }[] {
    return this.#list("references");
  }

  /** Points the links to one title at another. Their text stays. */
  retargetLink(from: string, to: string): number {
    return this.#run({ op: "retargetLink", from, to });
  }

  /** Puts the page in a category. If it is there already, only a given sort key is set. */
  addCategory(title: string, sortKey?: string): number {
    return this.#run({ op: "addCategory", title, sortKey });
  }

  removeCategory(title: string): number {
    return this.#run({ op: "removeCategory", title });
  }

  /** Moves the page from one category to another, which gets its place and its sort key. */
  replaceCategory(from: string, to: string): number {
    return this.#run({ op: "replaceCategory", from, to });
  }

  /** Sets the wikitext of a parameter in each call of a template. `null` removes the parameter. */
  setParameter(template: string, name: string, value: string | null, options: CallOptions = {}): number {
    return this.#run({ ...options, op: "setParameter", template, name, value });
  }

  renameParameter(template: string, from: string, to: string, options: CallOptions = {}): number {
    return this.#run({ ...options, op: "renameParameter", template, from, to });
  }

  renameTemplate(from: string, to: string, options: CallOptions = {}): number {
    return this.#run({ ...options, op: "renameTemplate", from, to });
  }

  removeTemplate(template: string, options: CallOptions = {}): number {
    return this.#run({ ...options, op: "removeTemplate", template });
  }

  /** Inserts an inline template after each match of a phrase. The parameters are wikitext. */
  insertTemplate(
    after: string,
    template: string,
    parameters: Record<string, string> = {},
    options: SearchOptions = {},
  ): number {
    return this.#run({ ...sought(after, options), op: "insertTemplate", template, parameters });
  }

  /** Inserts a footnote after each match of a phrase. */
  insertReference(after: string, html: string, options: ReferenceOptions = {}): number {
    return this.#run({ ...sought(after, options), op: "insertReference", html });
  }

  /** The same for a footnote that is given as wikitext, such as a citation template. */
  insertWikitextReference(after: string, wikitext: string, options: ReferenceOptions = {}): number {
    return this.#run({ ...sought(after, options), op: "insertReference", wikitext });
  }

  #run(edit: Edit): number {
    return this.#page.run([edit])[0] ?? 0;
  }
}

function sought(phrase: string, { regex, ...options }: SearchOptions): Record<string, unknown> {
  return { ...asFields(options), [regex ? "regex" : "find"]: phrase };
}
