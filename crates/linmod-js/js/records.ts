/** What a page lists. Lines count from 1. */

/** A start and an end in `String(page)`, so that `String(page).slice(...span)` is the source. */
export type Span = [start: number, end: number];

/** One edit of a script, such as `{ op: "addClass", select: "a", name: "link" }`. */
export interface Edit {
  op: string;
  [field: string]: unknown;
}

/** A match in a page's text. Its place is `null` if it has no source of its own, as in some references. */
export interface Match {
  /** The text as it reads, with its whitespace collapsed. */
  text: string;
  line: number | null;
  /** From 1, in UTF-16 units. */
  column: number | null;
  span: Span | null;
  /** The text of each group of a regex, from the first. */
  captures: (string | undefined)[];
  /** Those that have names. */
  groups: Record<string, string | undefined>;
}

/** A URL in a page. */
export interface Address {
  /** Without the escapes of HTML, CSS or JSON. It is not resolved against a base. */
  url: string;
  /** An element and its attribute, as in "img@srcset", or "style", "script" or "comment". */
  holder: string;
  line: number;
  span: Span;
}

/** An element from `h1` to `h6`. */
export interface Heading {
  level: number;
  text: string;
  line: number;
  /** A CSS selector that matches it alone. */
  selector: string;
  /** The bytes of HTML in its section, as UTF-8. */
  size: number;
  span: Span;
}

/** One kind of place that still has what an edit has replaced elsewhere. */
export interface Left {
  /** What is left, as a message names it. */
  name: string;
  /** Such as "scripts" or "the head". */
  place: string;
  count: number;
  /** That of the first. */
  line: number;
}

/** A piece of text to translate or to rewrite. */
export interface Segment {
  /** Its key for `takeSegments`. */
  id: string;
  /** XML in which each inline element is a numbered tag: "Read the <a1>terms</a1>". */
  text: string;
  /** What holds it: "p", or "img@alt". */
  holder: string;
  line: number;
}
