/** Editing together. All messages are strings of JSON, to be sent over anything that keeps their order. */

import { Held } from "./engine.js";
import { checked, wholeNumber } from "./errors.js";
import type { native } from "./glue.js";
import { bytesOf, type Html, type ReadOptions, readingOf } from "./reading.js";
import { type Range, Surface } from "./surface.js";

export interface AuthorityOptions extends ReadOptions {
  /** Which edits conflict: those whose "spans" overlap, as VisualEditor has it, or that change the same "items". */
  rebasing?: "spans" | "items";
}

/** The one place where the edits of a document get their order. It does not check who an author is. */
export class Authority {
  readonly #held: Held<native.Authority>;
  readonly #reading: string;
  /** The weight at which its saved state will take the place of its recorded steps. */
  #fullWeight: number;

  /** Takes a page, or with `{ state }` what `state()` has returned. */
  constructor(start: Html | { state: string }, { rebasing = "spans", ...options }: AuthorityOptions = {}) {
    if (rebasing !== "spans" && rebasing !== "items") throw new TypeError(`there is no rebasing ${rebasing}`);
    this.#reading = readingOf(options);
    if (typeof start === "object" && "state" in start) {
      const state = checked(start.state);
      this.#held = new Held(state.length, (native) => native.Authority.restore(state, this.#reading));
    } else {
      const input = bytesOf(start);
      const reading = readingOf(options, start);
      this.#held = new Held(input.length, (native) => new native.Authority(input, reading, rebasing === "items"));
    }
    this.#fullWeight = 16 * this.#held.weight;
  }

  /** The HTML as it now stands, with only the edited parts changed. */
  get text(): string {
    return this.#held.read((own) => own.text());
  }

  /** The same in the encoding that it had. Throws if the edits together do harm. */
  bytes(): Uint8Array {
    return this.#held.read((own) => own.bytes());
  }

  /** How many transactions it has committed. */
  get historyLength(): number {
    return this.#held.read((own) => own.historyLength());
  }

  /** Returns the message that a new `Client` starts from. Whatever was known of that author is forgotten. */
  join(author: number): string {
    this.leave(author);
    return this.#held.read((own) => own.join(author));
  }

  /** Forgets an author. Call it on every disconnect. */
  leave(author: number): void {
    wholeNumber(author);
    this.#change((own) => own.leave(author));
  }

  /** Takes what a client has sent, and returns what to broadcast to all clients, if anything. */
  receive(author: number, message: string): string | null {
    wholeNumber(author);
    return this.#change((own) => own.receive(author, message), checked(message).length) ?? null;
  }

  /** What a client has missed, given its `historyLength`. */
  since(historyLength: number): string {
    wholeNumber(historyLength);
    return this.#held.read((own) => own.since(historyLength));
  }

  /** Forgets all but so many transactions. A client that is further behind has to join anew. */
  keepLast(transactions: number): void {
    wholeNumber(transactions);
    this.#change((own) => own.keepLast(transactions));
  }

  /** All that it needs to go on after a restart. Store it before you broadcast. */
  state(): string {
    return this.#held.read((own) => own.state());
  }

  #change<Result>(step: (own: native.Authority) => Result, size = 0): Result {
    const result = this.#held.change(step, size);
    if (this.#held.weight > this.#fullWeight) {
      const state = this.state();
      this.#held.restart(state.length, (native) => native.Authority.restore(state, this.#reading));
      this.#fullWeight = 2 * this.#held.weight;
    }
    return result;
  }
}

/** One author's copy of a document. Its `text` is written from the model alone; the authority has the page's bytes. */
export class Client extends Surface {
  /** `welcome` is what `Authority.join` has returned. The options have to name the authority's schema. */
  constructor(welcome: string, options: ReadOptions = {}) {
    const reading = readingOf(options);
    super(new Held(checked(welcome).length, (native) => native.Surface.client(welcome, reading)));
  }

  /** The next message for the authority, if there is anything new to tell. */
  send(): string | null {
    return this.held.change((own) => own.send()) ?? null;
  }

  /** Takes a broadcast. Returns how many of its own edits were taken back for a conflict. */
  receive(broadcast: string): number {
    return this.edit((own) => own.receive(broadcast), checked(broadcast).length);
  }

  /** How many of the authority's transactions it has. */
  get historyLength(): number {
    return this.#progress()[0];
  }

  /** How many of its own the authority has yet to confirm. */
  get pending(): number {
    return this.#progress()[1];
  }

  /** The carets that it knows of, by author. */
  get carets(): Map<number, Range> {
    return new Map(this.#progress()[2]);
  }

  #progress(): [number, number, [number, Range][]] {
    return JSON.parse(this.held.read((own) => own.progress()));
  }
}
