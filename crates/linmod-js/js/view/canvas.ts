/** A drawn document and its selection, kept in step with the model. */

import type { Range, Surface } from "../surface.js";
import { Drawing } from "./drawing.js";
import { drawnAround, offsetAt, type Point, pointAt, rangeOf } from "./points.js";

export class Canvas {
  readonly #drawing: Drawing;
  /** The ends of the selection when it last agreed with the caret. */
  #agreed: unknown[] = [];
  #isBehind = false;
  /** What an input method has done to the DOM, while one is at work. */
  #composing: { observer: MutationObserver; records: MutationRecord[] } | null = null;

  constructor(
    readonly document: Document,
    readonly editor: Surface,
    /** Called when a person has moved the caret. */
    readonly onMove: () => void,
  ) {
    this.#drawing = new Drawing(document.body, editor.draw());
  }

  get isComposing(): boolean {
    return this.#composing !== null;
  }

  /** Makes the DOM and its selection those of the model. */
  update(): void {
    this.redraw();
    this.catchUp();
  }

  /**
   * Leaves the selection behind, until `catchUp`. While Chromium handles a key, a new selection costs it a pass over the
   * whole page.
   */
  redraw(): void {
    if (this.#composing) return;
    const redrawn = this.editor.redraw();
    if (redrawn) this.#drawing.update(redrawn);
    this.#isBehind = true;
    this.#agreed = this.#ends();
  }

  /** Moves the selection to the caret after an edit, unless it has been moved elsewhere since. */
  catchUp(): void {
    this.readSelection();
    if (!this.#isBehind || this.#composing) return;
    this.#isBehind = false;
    const caret = this.editor.caret;
    if (!caret) return;
    const anchor = pointAt(this.#drawing, caret.from);
    const focus = caret.to === caret.from ? anchor : pointAt(this.#drawing, caret.to);
    this.document.getSelection()?.setBaseAndExtent(...anchor, ...focus);
    this.#agreed = this.#ends();
  }

  /** Moves the caret to the selection. */
  readSelection(): void {
    const ends = this.#ends();
    const selection = this.document.getSelection();
    const hasMoved = ends.some((end, index) => end !== this.#agreed[index]);
    if (this.#composing || !hasMoved || !selection?.rangeCount) return;
    const whole = selection.getRangeAt(0);
    const { from, to } = this.rangeOf(whole);
    const isBackwards = whole.startContainer !== selection.anchorNode || whole.startOffset !== selection.anchorOffset;
    this.editor.setCaret(isBackwards ? { from: to, to: from } : { from, to });
    this.#isBehind = false;
    this.#agreed = ends;
    this.onMove();
  }

  /** The nearest offsets at which a cursor can stand. */
  rangeOf(range: AbstractRange): Range {
    const position = (point: Point, edge: keyof Range): number =>
      this.editor.nearestPosition(offsetAt(this.#drawing, point, edge)) ?? 0;
    const from = position([range.startContainer, range.startOffset], "from");
    return { from, to: range.collapsed ? from : position([range.endContainer, range.endOffset], "to") };
  }

  /** The offsets of the image, the code or the other opaque thing that a node is in. */
  opaqueAround(node: Node): Range | null {
    let drawn = drawnAround(this.#drawing, node);
    if (drawn?.stroke.kind !== "opaque" && drawn?.stroke.kind !== "code") return null;
    const range = rangeOf(drawn);
    if (drawn.length > 0) return range;
    // An empty element in a line has no offsets. Anything else stands for its block.
    if (this.editor.nearestPosition(range.from) === range.from) return null;
    while (drawn.parent && drawn.stroke.kind !== "block") drawn = drawn.parent;
    return rangeOf(drawn);
  }

  select(range: Range): void {
    this.editor.setCaret(range);
    this.update();
    this.onMove();
  }

  /** Where the selection's moving end is, in the frame. */
  caretBox(): DOMRect | undefined {
    this.catchUp();
    const selection = this.document.getSelection();
    const node = selection?.focusNode;
    if (!node) return undefined;
    const range = this.document.createRange();
    range.setStart(node, selection.focusOffset);
    const near = [
      node.childNodes[selection.focusOffset],
      node.childNodes[selection.focusOffset - 1],
      node,
      node.parentNode,
    ];
    const boxes = (own: Node | null | undefined): DOMRect[] => [
      ...((own as Element | undefined)?.getClientRects?.() ?? []),
    ];
    return range.getClientRects()[0] ?? near.flatMap(boxes)[0];
  }

  /** Lets the browser write into the DOM, as an input method needs. */
  beginComposing(): void {
    const records: MutationRecord[] = [];
    const observer = new MutationObserver((more) => records.push(...more));
    observer.observe(this.document.body, { subtree: true, childList: true, characterDataOldValue: true });
    this.#composing ??= { observer, records };
  }

  /** Takes back all that the browser has written. */
  endComposing(): void {
    if (!this.#composing) return;
    const { observer, records } = this.#composing;
    const all = [...records, ...observer.takeRecords()];
    observer.disconnect();
    this.#composing = null;
    for (const { type, target, oldValue, addedNodes, removedNodes, nextSibling } of all.reverse()) {
      if (type === "characterData") target.nodeValue = oldValue;
      for (const node of addedNodes) target.removeChild(node);
      for (const node of removedNodes) target.insertBefore(node, nextSibling);
    }
    this.update();
  }

  #ends(): unknown[] {
    const selection = this.document.getSelection();
    return [selection?.anchorNode, selection?.anchorOffset, selection?.focusNode, selection?.focusOffset];
  }
}
