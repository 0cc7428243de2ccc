/** What a page and its nodes share: the module's page, and one object for each node. */

import { Held } from "./engine.js";
import { LinmodError } from "./errors.js";
import type { native } from "./glue.js";
import { hear, type Remarks } from "./remarks.js";

export type Step<Result> = (page: native.Page) => Result;

export class Tree {
  readonly #held: Held<native.Page>;
  readonly #remarks: Remarks;
  /** By their place among the module's numbers. */
  readonly #nodes: unknown[] = [];

  constructor(input: Uint8Array, reading: string, remarks: Remarks) {
    this.#held = new Held(input.length, (native) => new native.Page(input, reading));
    this.#remarks = remarks;
  }

  read<Result>(step: Step<Result>): Result {
    return this.#held.read(step);
  }

  /** As `read`, for a step that may have something to say. */
  ask<Result>(step: Step<Result>): Result {
    return this.#heard(this.#held.read(step));
  }

  edit<Result>(step: Step<Result>, size = 0): Result {
    return this.#heard(this.#held.change(step, size));
  }

  /** Runs a caller's function between a search and its edit. */
  unchangedBy<Result>(compute: () => Result): Result {
    const version = this.#held.version;
    const result = compute();
    if (version === this.#held.version) return result;
    throw new LinmodError("edit", "the page was edited while its replacements were computed, so none is made");
  }

  /** The nodes that a step finds. Numbers go by the order of first sight, so a step that sees a new node is recorded. */
  found<Node>(step: Step<Uint32Array>, make: (tree: Tree, number: number) => Node): Node[] {
    const known = this.#nodes.length;
    const nodes = this.numbered(this.ask(step), make);
    if (this.#nodes.length > known) this.#held.remember(step);
    return nodes;
  }

  numbered<Node>(numbers: Uint32Array, make: (tree: Tree, number: number) => Node): Node[] {
    return Array.from(numbers, (number) => {
      this.#nodes[number >> 2] ??= make(this, number);
      return this.#nodes[number >> 2] as Node;
    });
  }

  #heard<Result>(result: Result): Result {
    hear(this.#remarks, this.#held.read(said));
    return result;
  }
}

const said: Step<string | undefined> = (page) => page.said();
