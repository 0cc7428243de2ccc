/** The elements, the texts and the comments of a page. */

import { call, type Native } from "./engine.js";
import { checked, LinmodError } from "./errors.js";
import type { Span } from "./records.js";
import type { Step, Tree } from "./tree.js";

/** Beside a node, in it before or after its content, in place of its content, or in its own place. */
export type Position = "before" | "start" | "end" | "after" | "inner" | "replace";

export type Node = Element | Text | Comment;

/** What all nodes have. A node stays usable across other edits, and each has one object, as in a DOM. */
abstract class Base {
  readonly #tree: Tree;
  readonly #number: number;

  /** @internal */
  constructor(tree: Tree, number: number) {
    this.#tree = tree;
    this.#number = number;
  }

  /** All the text inside, like `textContent`, with a template's code. Text that you assign is escaped. */
  get text(): string {
    return this.property("Text");
  }

  set text(text: string) {
    this.alter("SetText", text);
  }

  /** The line that it starts on, from 1; `null` for an empty element that the parser supplied. */
  get line(): number | null {
    return this.read((page, number) => page.line(number)) ?? null;
  }

  /** Its start and its end in `String(page)`; `null` for an empty element that the parser supplied. */
  get span(): Span | null {
    return this.spanOf(undefined);
  }

  /** The element that it is in. At the top of a fragment, that is a `body` without tags. */
  get parent(): Element | null {
    return this.related("Parent")[0] ?? null;
  }

  /** The next element in its parent. */
  get next(): Element | null {
    return this.related("Next")[0] ?? null;
  }

  /** The element before it in its parent. */
  get previous(): Element | null {
    return this.related("Previous")[0] ?? null;
  }

  /**
   * Inserts HTML as typed, and returns its first element. An element is moved there with its bytes instead.
   * It is refused if a browser would not put it there, as with a `div` in a `p`.
   */
  insert(position: Position, html: string | Element): Element | null {
    checked(position);
    if (!(html instanceof Element)) {
      return this.editForNew((page, number) => page.insertHtml(number, position, html), checked(html).length);
    }
    if (html.#tree !== this.#tree) throw new LinmodError("edit", "the element is of another page; insert its html");
    const other = html.#number;
    this.edit((page, number) => page.insertElement(number, position, other), 0);
    return html;
  }

  /** Removes it with its content. If it has been removed already, as with its ancestor, this does nothing. */
  remove(): void {
    this.alter("Remove", "");
  }

  /** Its HTML, as the page spells it. */
  toString(): string {
    return this.property("Html");
  }

  /** @internal */
  protected read<Result>(step: NodeStep<Result>): Result {
    return this.#tree.read((page) => step(page, this.#number));
  }

  /** @internal */
  protected edit<Result>(step: NodeStep<Result>, size: number): Result {
    return this.#tree.edit((page) => step(page, this.#number), size);
  }

  /** @internal */
  protected editForNew(step: NodeStep<Uint32Array>, size: number): Element | null {
    return (this.#tree.numbered(this.edit(step, size), nodeOf)[0] as Element | undefined) ?? null;
  }

  /** @internal */
  protected alter(name: keyof Native["Alteration"], text: string): void {
    const alteration = call((native) => native.Alteration[name]);
    this.edit((page, number) => page.alter(number, alteration, text), checked(text).length);
  }

  /** @internal */
  protected property(name: keyof Native["Property"]): string {
    const property = call((native) => native.Property[name]);
    return this.read((page, number) => page.property(number, property));
  }

  /** @internal */
  protected related<Found extends Node = Element>(name: keyof Native["Relation"], selector = ""): Found[] {
    checked(selector);
    const relation = call((native) => native.Relation[name]);
    return this.#tree.found((page) => page.related(this.#number, relation, selector), nodeOf) as Found[];
  }

  /** @internal */
  protected spanOf(attribute: string | undefined): Span | null {
    const span = this.read((page, number) => page.span(number, attribute));
    return span ? ([...span] as Span) : null;
  }
}

type NodeStep<Result> = (page: Parameters<Step<Result>>[0], number: number) => Result;

/** The text between two tags. It is gone once it is empty, or has joined the text before it. */
export class Text extends Base {
  readonly kind = "text";
}

/** A comment. A `text` that would end it is refused. */
export class Comment extends Base {
  readonly kind = "comment";
}

/** An element of a page. Once an edit has removed it, any use throws a `LinmodError` of the kind `gone`. */
export class Element extends Base {
  readonly kind = "element";

  /** The tag name, in lower case. Assign to it to rename both tags. */
  get name(): string {
    return this.property("Name");
  }

  set name(name: string) {
    this.alter("Rename", name);
  }

  /** The attributes as they now are, with decoded values. */
  get attributes(): Readonly<Record<string, string>> {
    return Object.freeze(Object.fromEntries(JSON.parse(this.property("Attributes"))));
  }

  /** The words of the `class` attribute, with any template code. */
  get classes(): readonly string[] {
    return Object.freeze(this.getAttribute("class")?.match(/[^ \t\n\f\r]+/g) ?? []);
  }

  /** The HTML with the element's own tags, as the page spells it. Assign to it to replace the element. */
  get html(): string {
    return this.property("Html");
  }

  set html(html: string) {
    this.insert("replace", checked(html));
  }

  /** The HTML between the element's tags. HTML that you assign is written as typed. */
  get innerHtml(): string {
    return this.property("InnerHtml");
  }

  set innerHtml(html: string) {
    this.insert("inner", checked(html));
  }

  /** The elements directly in it. */
  get children(): Element[] {
    return this.related("Children");
  }

  /** The elements, the texts and the comments directly in it. A template's code is not among them. */
  get nodes(): Node[] {
    return this.related<Node>("Nodes");
  }

  /** The nearest element that matches a CSS selector, from this one upwards. */
  closest(selector: string): Element | null {
    return this.related("Closest", selector)[0] ?? null;
  }

  matches(selector: string): boolean {
    checked(selector);
    return this.read((page, number) => page.matches(number, selector));
  }

  /** The elements inside it that match a CSS selector, in order. */
  select(selector: string): Element[] {
    return this.related("Select", selector);
  }

  selectOne(selector: string): Element | null {
    return this.related("SelectOne", selector)[0] ?? null;
  }

  /** The decoded value. The name may be in any case. */
  getAttribute(name: string): string | null {
    checked(name);
    return this.read((page, number) => page.attribute(number, name)) ?? null;
  }

  hasAttribute(name: string): boolean {
    return this.getAttribute(name) !== null;
  }

  /** The start and the end of an attribute in `String(page)`, with its name and its quotes. */
  attributeSpan(name: string): Span | null {
    return this.spanOf(checked(name));
  }

  setAttribute(name: string, value: string | number): void {
    const text = checked(typeof value === "number" ? String(value) : value);
    this.edit((page, number) => page.setAttribute(number, name, text), checked(name).length + text.length);
  }

  /** Sets an attribute without escaping the value, so that it can hold template code. */
  setRawAttribute(name: string, value: string): void {
    const size = checked(name).length + checked(value).length;
    this.edit((page, number) => page.setRawAttribute(number, name, value), size);
  }

  removeAttribute(name: string): void {
    this.alter("RemoveAttribute", name);
  }

  addClass(name: string): void {
    this.alter("AddClass", name);
  }

  removeClass(name: string): void {
    this.alter("RemoveClass", name);
  }

  /**
   * Puts it in a new element, which is given as its start tag: `"<figure class=wide>"`. Returns that.
   * With `until`, all that follows in its parent goes along, up to the next element that matches this selector.
   */
  wrap(startTag: string, { until }: { until?: string } = {}): Element | null {
    const end = until === undefined ? undefined : checked(until);
    return this.editForNew((page, number) => page.wrapNode(number, startTag, end), checked(startTag).length);
  }

  /** Removes the element's tags, and keeps its content. */
  unwrap(): void {
    this.alter("Unwrap", "");
  }
}

/** @internal */
export function nodeOf(tree: Tree, number: number): Node {
  const kind = number & 3;
  return new (kind === 0 ? Element : kind === 1 ? Text : Comment)(tree, number);
}
