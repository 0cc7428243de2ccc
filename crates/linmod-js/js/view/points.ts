/** Between places in the DOM and offsets of the model. */

import type { Range } from "../surface.js";
import { type Drawing, type Drawn, firstNode } from "./drawing.js";

export type Point = [node: Node, index: number];

/** A block's children start after its own first offset. */
function inset(drawn: Drawn): number {
  return drawn.stroke.kind === "block" ? 1 : 0;
}

export function rangeOf(drawn: Drawn): Range {
  let from = 0;
  for (let own = drawn; own.parent; own = own.parent) {
    from += inset(own.parent);
    for (const sibling of own.parent.children) {
      if (sibling === own) break;
      from += sibling.length;
    }
  }
  return { from, to: from + drawn.length };
}

/** What has drawn a node, or the opaque markup that it is in. */
export function drawnAround(drawing: Drawing, node: Node | null): Drawn | undefined {
  return node ? (drawing.of(node) ?? drawnAround(drawing, node.parentNode)) : undefined;
}

/** The offset may be one that no cursor can stand at. In something opaque it is that of the given `edge`. */
export function offsetAt(drawing: Drawing, [node, index]: Point, edge: keyof Range): number {
  const drawn = drawnAround(drawing, node);
  if (!drawn) return edge === "from" ? 0 : drawing.root.length;
  if (drawn.stroke.kind === "text") return rangeOf(drawn).from + index;
  if (drawn.stroke.kind !== "element") return rangeOf(drawn)[edge];
  const child = node.childNodes[index];
  const next = child && drawing.of(child);
  return next ? rangeOf(next).from : rangeOf(drawn).to;
}

export function pointAt(drawing: Drawing, offset: number): Point {
  const pieces = piecesAround(drawing.root, 0, offset);
  const texts = pieces.filter(({ drawn }) => drawn.stroke.kind === "text");
  const text = texts.find(({ drawn, start }) => start <= offset && offset <= start + drawn.length);
  if (text) return [text.drawn.nodes[0] as Node, offset - text.start];

  const ended = pieces.find(({ drawn, start }) => drawn.length > 0 && start + drawn.length === offset);
  const last = ended?.drawn.nodes.at(-1);
  if (last) return beside(last, 1);
  const later = pieces.filter(({ drawn, start }) => start >= offset && (drawn.nodes[0] || drawn.children[0]));
  const next = (later.find(({ drawn }) => drawn.stroke.kind !== "space") ?? later.at(-1))?.drawn;
  const node = next && (next.nodes[0] ?? firstNode(next, 0));
  return node ? beside(node, 0) : [drawing.root.nodes[0] as Node, 0];
}

interface Piece {
  drawn: Drawn;
  start: number;
}

/** What is in the innermost block around an offset, through its elements. */
function piecesAround(parent: Drawn, from: number, offset: number): Piece[] {
  let start = from + inset(parent);
  const pieces: Piece[] = [];
  const pending = parent.children.toReversed();
  for (let drawn = pending.pop(); drawn; drawn = pending.pop()) {
    if (drawn.stroke.kind === "element") {
      for (const child of drawn.children.toReversed()) pending.push(child);
      continue;
    }
    if (drawn.stroke.kind === "block" && start < offset && offset < start + drawn.length) {
      return piecesAround(drawn, start, offset);
    }
    pieces.push({ drawn, start });
    start += drawn.length;
  }
  return pieces;
}

function beside(node: ChildNode, step: 0 | 1): Point {
  const parent = node.parentNode as Node;
  return [parent, Array.prototype.indexOf.call(parent.childNodes, node) + step];
}
