/** What an `Editor` and a `Client` share: a document, a caret, commands, and what a view asks for. */

import type { Held } from "./engine.js";
import { checked, json, wholeNumber } from "./errors.js";
import type { native } from "./glue.js";
import type { Edit } from "./records.js";
import { hear, Remarks } from "./remarks.js";
import type { Redrawn, Stroke } from "./strokes.js";

/** Two offsets of the model. A selection that was made backwards has `to` before `from`. */
export interface Range {
  from: number;
  to: number;
}

/** What a key or a button does at the caret. These are ops of a script. */
export type Command =
  | { op: "type"; text: string }
  | { op: "enter" | "lineBreak" | "indent" | "outdent" }
  | { op: "backspace" | "delete"; unit?: "grapheme" | "word" }
  | { op: "toggleAnnotation"; annotation: { type: string; attributes?: Record<string, unknown> } }
  | { op: "setLink"; href: string | null }
  | { op: "setBlock"; type: string; attributes?: Record<string, unknown> }
  | { op: "paste"; html: string }
  | { op: "paste"; text: string }
  | { op: "toggleList"; style: "bullet" | "number" };

export type TableEdit =
  `insert${"Row" | "Column"}${"Before" | "After"}` | `remove${"Rows" | "Columns"}` | `${"merge" | "split"}Cells`;

export interface ModelNode {
  /** Such as "paragraph", "heading" or "inlineImage". */
  type: string;
  attributes: Record<string, unknown>;
  offset: number;
}

/** What the caret is in, for a toolbar. */
export interface Standing {
  /** The types of those that toggling would clear, such as "textStyle/bold". */
  annotations: string[];
  /** The address of the link that `setLink` would change. */
  link: string | null;
  /** The line that it starts in. */
  line: ModelNode | null;
  /** The style of the innermost list around that. */
  list: "bullet" | "number" | null;
  inTable: boolean;
  /** The one element that it selects, such as an image. */
  selected: ModelNode | null;
}

export abstract class Surface extends Remarks {
  /** @internal */
  protected readonly held: Held<native.Surface>;
  readonly #listeners = new Set<() => void>();

  /** @internal */
  constructor(held: Held<native.Surface>) {
    super();
    this.held = held;
  }

  /** The HTML as it now stands. */
  get text(): string {
    return this.held.read((own) => own.text());
  }

  /** The number of offsets in the model. */
  get length(): number {
    return this.held.read((own) => own.length());
  }

  /** Where commands act. It moves with every edit. */
  get caret(): Range | null {
    const [from, to] = this.held.read((own) => own.caret()) ?? [];
    return from === undefined || to === undefined ? null : { from, to };
  }

  /** Puts the caret at an offset, or on a range. */
  setCaret(place: number | Range): void {
    const [from, to] =
      typeof place === "number" ? [wholeNumber(place), place] : [wholeNumber(place.from), wholeNumber(place.to)];
    this.held.change((own) => own.setCaret(from, to));
  }

  /** What the caret is in. */
  get standing(): Standing {
    return JSON.parse(this.held.read((own) => own.standing()));
  }

  /** Carries out a command at the caret, or any other edit of a script. Returns the number of matches, if it has any. */
  perform(command: Command | Edit): number | null {
    if (typeof command?.op !== "string") throw new TypeError("a command is an object with an op");
    const edit = json(command);
    return this.edit((own) => own.perform(edit), edit.length) ?? null;
  }

  /** Changes the table at the caret. */
  editTable(edit: TableEdit): void {
    const name = json(checked(edit));
    this.edit((own) => own.editTable(name));
  }

  /** Returns the HTML of what is selected, and keeps that for `pasteCopied`. */
  copy(): string {
    return this.held.change((own) => own.copy());
  }

  /** Pastes what was last copied, with all its markup. The command `paste` would clean it. */
  pasteCopied(): void {
    this.edit((own) => own.pasteCopied());
  }

  /** Takes back one's last step, which may be a run of typing. Returns whether there was one. */
  undo(): boolean {
    return this.edit((own) => own.undo());
  }

  redo(): boolean {
    return this.edit((own) => own.redo());
  }

  /** Calls `listener` after each edit, one's own or another's. Returns a function that stops that. */
  onChange(listener: () => void): () => void {
    this.#listeners.add(listener);
    return () => void this.#listeners.delete(listener);
  }

  /** The ranges that have a phrase. */
  find(text: string): Range[] {
    checked(text);
    return JSON.parse(this.held.read((own) => own.find(text)));
  }

  textIn(range: Range): string {
    const from = wholeNumber(range.from);
    const to = wholeNumber(range.to);
    return this.held.read((own) => own.textIn(from, to));
  }

  /** The nearest offset at which a cursor can stand; `null` if the document has no line. */
  nearestPosition(near: number): number | null {
    wholeNumber(near);
    return this.held.read((own) => own.nearestPosition(near)) ?? null;
  }

  /** The position one character or one word further on; `null` at the end. */
  nextPosition(from: number, unit: "grapheme" | "word" = "grapheme"): number | null {
    wholeNumber(from);
    return this.held.read((own) => own.positionBeside(from, true, unit === "word")) ?? null;
  }

  previousPosition(from: number, unit: "grapheme" | "word" = "grapheme"): number | null {
    wholeNumber(from);
    return this.held.read((own) => own.positionBeside(from, false, unit === "word")) ?? null;
  }

  /** The markup before the body's content, which has the doctype and the styles. `null` for a fragment. */
  get head(): string | null {
    return this.held.read((own) => own.head()) ?? null;
  }

  /** The steps that draw the whole body. */
  draw(): Stroke[] {
    return JSON.parse(this.held.read((own) => own.draw()));
  }

  /** What has changed since the last `draw` or `redraw`; `null` if nothing has. It costs the changed blocks. */
  redraw(): Redrawn | null {
    const redrawn = this.held.read((own) => own.redraw());
    if (!redrawn) return null;
    const [from, to, strokes] = JSON.parse(redrawn);
    return { from, to, strokes };
  }

  /** @internal */
  protected edit<Result>(step: (own: native.Surface) => Result, size = 0): Result {
    const result = this.held.change(step, size);
    this.hear();
    for (const listener of this.#listeners) listener();
    return result;
  }

  /** @internal */
  protected hear(): void {
    const said = this.held.read((own) => own.said());
    hear(this, said);
  }
}
