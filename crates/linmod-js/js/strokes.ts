/** What a view draws a document from. */

/** One step in drawing some blocks. The steps nest as tags do, and each says how many offsets it stands for. */
export type Stroke =
  /** A block begins. It has one offset at each end, and no element of its own. Its first step is a `space`. */
  | { kind: "block" }
  /** An element begins. It has no offsets of its own. */
  | { kind: "element"; name: string; attributes: [name: string, value: string][] }
  /** The innermost block or element ends. */
  | { kind: "end" }
  /** Text of the model, with one offset for each unit. */
  | { kind: "text"; text: string }
  /** Whitespace around a block or its children, which may be empty. It has no offsets. */
  | { kind: "space"; text: string }
  /** Markup that cannot be edited inside. It is the page's own, and may have scripts. */
  | { kind: "opaque"; html: string; len: number }
  /** A template's code. */
  | { kind: "code"; text: string; len: number }
  /** A line break that only gives an emptied line its height. It has no offsets. */
  | { kind: "filler" };

/** Some sibling blocks of a view that are out of date, and what takes their place. */
export interface Redrawn {
  /** Their offsets in what was drawn. `to` is `null` if all is to be drawn anew. */
  from: number;
  to: number | null;
  strokes: Stroke[];
}
