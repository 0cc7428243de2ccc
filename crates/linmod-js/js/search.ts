/** What to look for in a page's text. A `RegExp` is matched out here, so that no JavaScript runs inside the module. */

import { call } from "./engine.js";
import { checked, json, LinmodError } from "./errors.js";
import type { Match } from "./records.js";
import type { Tree } from "./tree.js";

export interface PartOptions {
  /** Look only in the elements that this CSS selector matches. */
  within?: string;
  /** Leave out the elements that this CSS selector matches. */
  exclude?: string;
}

/** Which matches an edit is for. */
export interface AimOptions extends PartOptions {
  /** Take only the first match. */
  first?: boolean;
  /** Take only the match with this number, from 1. Throw if there are fewer. */
  nth?: number;
  /** Throw unless there are exactly this many matches, or with "2+" at least two. */
  expect?: number | `${number}+`;
}

export interface SearchOptions extends AimOptions {
  /** The string is a regular expression, in the syntax that the command takes. */
  regex?: boolean;
  ignoreCase?: boolean;
  /** Match either case, and give each replacement the capitals of its match. */
  keepCase?: boolean;
  /** Pass over accents and other combining marks. */
  ignoreAccents?: boolean;
  /** Pass over a match that starts or ends inside a word. */
  wholeWord?: boolean;
  /** Match character for character, whitespace too. */
  exact?: boolean;
  /** Also look in the title, in options, and in attributes that people read, such as `alt`. */
  everywhere?: boolean;
  /** Also look in a template's gettext strings and blocks. */
  messages?: boolean;
}

/** It gets the match and then its groups, as a function for `String.prototype.replace` does. */
// biome-ignore lint/suspicious/noExplicitAny: the standard library types these arguments in the same way
export type Replacer = (match: string, ...rest: any[]) => string;

/** Pairs of an old phrase and a new one, for `Page.replaceList`. */
export class WordList {
  readonly pairs: readonly (readonly [string, string])[];

  constructor(pairs: Record<string, string> | Iterable<readonly [string, string]>) {
    this.pairs = Symbol.iterator in pairs ? [...pairs] : Object.entries(pairs);
  }

  /** Reads the text of a list file, as the command's `--replace-list` does. */
  static parse(text: string): WordList {
    checked(text);
    return new WordList(JSON.parse(call((native) => native.parseList(text))) as [string, string][]);
  }
}

/** The options as an edit of a script spells them. */
export function asFields({ exclude, ...rest }: AimOptions): Record<string, unknown> {
  return { ...rest, except: exclude };
}

type Found = Omit<Match, "captures" | "groups"> & { groups: [string | null, string | null][]; number: number };

/** @internal A search of one page as it now stands. */
export class Search {
  /** As the module takes it. */
  readonly json: string;
  readonly #tree: Tree;
  readonly #matched: RegExpExecArray[] = [];

  constructor(tree: Tree, target: string | RegExp, { regex, ...options }: SearchOptions) {
    this.#tree = tree;
    if (Object.prototype.toString.call(target) !== "[object RegExp]") {
      this.json = json([{ [regex ? "regex" : "text"]: checked(target as string) }, asFields(options)]);
      return;
    }
    const pattern = target as RegExp;
    if (options.ignoreCase || options.keepCase || options.ignoreAccents) {
      throw new LinmodError("regex", "a RegExp has its own flags, such as i");
    }
    const scope = json(asFields({ ...options, nth: undefined, expect: undefined }));
    const texts = new Set(JSON.parse(tree.read((page) => page.haystacks(scope))) as string[]);
    const all = new RegExp(pattern, `${pattern.flags.replace("g", "")}g`);
    const places = [...texts].map((text) => [text, this.#match(text, all)] as const).filter(([, own]) => own.length);
    const first = options.first ?? (!pattern.global && options.nth === undefined);
    this.json = json([{ matched: [pattern.source, places] }, asFields({ ...options, first })]);
  }

  #match(text: string, pattern: RegExp): number[][] {
    return Array.from(text.matchAll(pattern), (match) => {
      if (!match[0].isWellFormed())
        throw new LinmodError("regex", `${pattern} cuts a character in two; add the flag u`);
      return [match.index, match.index + match[0].length, this.#matched.push(match) - 1];
    });
  }

  matches(): Match[] {
    return this.#found().map((found) => this.#record(found));
  }

  /** The new text for each match. */
  replacements(replacement: string | Replacer): string[] {
    return this.#found().map((found) => {
      const match = this.#matched[found.number];
      if (typeof replacement === "string") return match ? expanded(replacement, match) : replacement;
      const place = match ? [match.index, match.input, ...(match.groups ? [match.groups] : [])] : [];
      return checked(replacement(found.text, ...this.#record(found).captures, ...place));
    });
  }

  #found(): Found[] {
    return JSON.parse(this.#tree.read((page) => page.find(this.json)));
  }

  #record({ groups, number, ...place }: Found): Match {
    const match = this.#matched[number];
    if (match) return { ...place, captures: match.slice(1), groups: { ...match.groups } };
    const named = groups.flatMap(([name, text]) => (name ? [[name, text ?? undefined]] : []));
    return { ...place, captures: groups.map(([, text]) => text ?? undefined), groups: Object.fromEntries(named) };
  }
}

/** The template as `String.prototype.replace` fills it in. The engine does that, for a pattern that gives this match. */
function expanded(template: string, match: RegExpExecArray): string {
  const isLocal = !/\$[`']/.test(template);
  const [input, index] = isLocal ? [match[0], 0] : [match.input, match.index];
  const once = { flags: "", exec: () => Object.assign([...match], { index, groups: match.groups }) };
  const replace: (this: unknown, text: string, template: string) => string = RegExp.prototype[Symbol.replace] as never;
  const whole = replace.call(once, input, template);
  return whole.slice(index, whole.length - (input.length - index - match[0].length));
}
