/** The DOM of a document, built from its strokes. A redrawing keeps the nodes that are still right. */

import type { Redrawn, Stroke } from "../strokes.js";
import { defused, isWanted } from "./frame.js";

/** What one stroke has come to. */
export interface Drawn {
  readonly stroke: Stroke;
  readonly parent: Drawn | null;
  children: Drawn[];
  /** A block has none: its children stand in the element around it. */
  nodes: ChildNode[];
  /** Its offsets. */
  length: number;
}

/** How many old nodes are passed over in looking for one to keep. */
const LOOKAHEAD = 8;

/** The old nodes of one parent that are yet to be kept or removed. */
interface Cursor {
  readonly parent: Node;
  next: ChildNode | null;
  readonly end: ChildNode | null;
}

export class Drawing {
  root: Drawn;
  readonly #body: HTMLElement;
  readonly #template: HTMLTemplateElement;
  readonly #byNode = new WeakMap<Node, Drawn>();

  constructor(body: HTMLElement, strokes: Stroke[]) {
    this.#body = body;
    this.#template = body.ownerDocument.createElement("template");
    this.root = this.#whole(strokes);
  }

  of(node: Node): Drawn | undefined {
    return this.#byNode.get(node);
  }

  update({ from, to, strokes }: Redrawn): void {
    if (to === null) {
      this.root = this.#whole(strokes);
      return;
    }
    const { parent, first, after } = siblings(this.root, 0, from, to);
    const next = firstNode(parent, first);
    const end = firstNode(parent, after);
    const drawn = this.#paint(strokes, parent, { parent: end?.parentNode ?? this.#body, next, end });
    parent.children = [...parent.children.slice(0, first), ...drawn, ...parent.children.slice(after)];
    const growth = drawn.reduce((sum, own) => sum + own.length, from - to);
    for (let own: Drawn | null = parent; own; own = own.parent) own.length += growth;
  }

  #whole(strokes: Stroke[]): Drawn {
    const stroke: Stroke = { kind: "element", name: "body", attributes: [] };
    const root: Drawn = { stroke, parent: null, children: [], nodes: [this.#body], length: 0 };
    this.#byNode.set(this.#body, root);
    root.children = this.#paint(strokes, root, { parent: this.#body, next: this.#body.firstChild, end: null });
    root.length = root.children.reduce((sum, own) => sum + own.length, 0);
    return root;
  }

  /** Returns the outermost of what it has drawn, for the caller to put into `top`. */
  #paint(strokes: Stroke[], top: Drawn, first: Cursor): Drawn[] {
    const outermost: Drawn[] = [];
    const outer: Cursor[] = [];
    let parent = top;
    let cursor = first;
    for (const stroke of strokes) {
      if (stroke.kind === "end") {
        const ended = parent;
        const element = parent.nodes[0];
        if (element) {
          removeUpTo(cursor, cursor.end);
          cursor = outer.pop() ?? first;
          // A new element is filled before it is shown.
          if (!element.parentNode) cursor.parent.insertBefore(element, cursor.next);
        }
        parent = ended.parent ?? top;
        if (parent !== top) parent.length += ended.length;
        continue;
      }
      const drawn: Drawn = { stroke, parent, children: [], nodes: [], length: lengthOf(stroke) };
      (parent === top ? outermost : parent.children).push(drawn);
      if (stroke.kind !== "block") drawn.nodes = this.#kept(stroke, cursor) ?? this.#made(stroke, cursor);
      for (const node of drawn.nodes) this.#byNode.set(node, drawn);
      if (stroke.kind === "block" || stroke.kind === "element") {
        const [element] = drawn.nodes;
        parent = drawn;
        if (element) outer.push(cursor);
        if (element) cursor = { parent: element, next: element.firstChild, end: null };
      } else if (parent !== top) {
        parent.length += drawn.length;
      }
    }
    removeUpTo(cursor, cursor.end);
    return outermost;
  }

  #kept(stroke: Stroke, cursor: Cursor): ChildNode[] | undefined {
    const reach = isText(stroke) ? 1 : LOOKAHEAD;
    for (
      let node = cursor.next, seen = 0;
      node && node !== cursor.end && seen < reach;
      node = node.nextSibling, seen++
    ) {
      const old = this.#byNode.get(node);
      if (old?.nodes[0] !== node || !isAlike(old.stroke, stroke)) continue;
      removeUpTo(cursor, node);
      cursor.next = old.nodes.at(-1)?.nextSibling ?? null;
      if (isText(stroke) && node.nodeValue !== stroke.text) node.nodeValue = stroke.text;
      return old.nodes;
    }
    return undefined;
  }

  #made(stroke: Stroke, cursor: Cursor): ChildNode[] {
    const document = this.#body.ownerDocument;
    if (stroke.kind === "element") return [elementOf(document, stroke.name, stroke.attributes)];
    const nodes = stroke.kind === "opaque" ? this.#parsed(stroke.html) : [nodeOf(document, stroke)];
    for (const node of nodes) cursor.parent.insertBefore(node, cursor.next);
    return nodes;
  }

  #parsed(html: string): ChildNode[] {
    if (!html) return [];
    this.#template.innerHTML = html;
    const content = defused(this.#template.content);
    for (const element of content.children) {
      if (element.hasChildNodes() || element.localName === "input") element.setAttribute("contenteditable", "false");
    }
    return [...content.childNodes];
  }
}

/** The children of one parent that the blocks between two offsets are. `start` is the offset of the first child. */
function siblings(
  parent: Drawn,
  start: number,
  from: number,
  to: number,
): { parent: Drawn; first: number; after: number } {
  const { children } = parent;
  let first = 0;
  let offset = start;
  for (; first < children.length; first++) {
    const { stroke, length } = children[first] as Drawn;
    if (stroke.kind === "element") return siblings(children[first] as Drawn, offset, from, to);
    if (stroke.kind === "block" && offset >= from) break;
    if (stroke.kind === "block" && to < offset + length)
      return siblings(children[first] as Drawn, offset + 1, from, to);
    // A block has a space at each end of its children.
    if (stroke.kind === "space" && first === children.length - 1) break;
    offset += length;
  }
  let after = first;
  while (offset < to) offset += (children[after++] as Drawn).length;
  return { parent, first, after };
}

/** The first node of the children from `index` on. */
export function firstNode(parent: Drawn, index: number): ChildNode | null {
  for (let at = index; at < parent.children.length; at++) {
    const child = parent.children[at] as Drawn;
    const node = child.nodes[0] ?? firstNode(child, 0);
    if (node) return node;
  }
  return null;
}

function lengthOf(stroke: Stroke): number {
  if (stroke.kind === "block") return 2;
  if (stroke.kind === "text") return stroke.text.length;
  return "len" in stroke ? stroke.len : 0;
}

function isText(stroke: Stroke): stroke is Stroke & { kind: "text" | "space" } {
  return stroke.kind === "text" || stroke.kind === "space";
}

function isAlike(old: Stroke, stroke: Stroke): boolean {
  switch (stroke.kind) {
    case "text":
    case "space":
      return isText(old);
    case "element": {
      if (old.kind !== "element" || old.name !== stroke.name || old.attributes.length !== stroke.attributes.length)
        return false;
      return stroke.attributes.every(
        ([name, value], at) => old.attributes[at]?.[0] === name && old.attributes[at][1] === value,
      );
    }
    case "opaque":
      return old.kind === "opaque" && old.html === stroke.html;
    case "code":
      return old.kind === "code" && old.text === stroke.text;
    default:
      return old.kind === stroke.kind;
  }
}

function removeUpTo(cursor: Cursor, end: ChildNode | null): void {
  while (cursor.next && cursor.next !== end) {
    const removed = cursor.next;
    cursor.next = removed.nextSibling;
    removed.remove();
  }
}

function nodeOf(document: Document, stroke: Stroke): ChildNode {
  if (isText(stroke)) return document.createTextNode(stroke.text);
  if (stroke.kind !== "code") return document.createElement("br");
  const code = elementOf(document, "linmod-code", [["title", "The template's code"]]);
  code.setAttribute("contenteditable", "false");
  code.append(stroke.text);
  return code;
}

/** HTML allows names that the DOM refuses, and a template's code makes more. No style depends on those. */
function elementOf(document: Document, name: string, attributes: [string, string][]): Element {
  const element = document.createElement(/^[a-z][\w.:-]*$/i.test(name) ? name : "span");
  for (const [key, value] of attributes) {
    if (/^[a-z_:][\w.:-]*$/i.test(key) && isWanted(key)) element.setAttribute(key, value);
  }
  return element;
}
