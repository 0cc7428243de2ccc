/**
 * The one instance of the module, and the objects in its memory.
 *
 * JavaScript does not say in time when an object is dropped, so nothing is ever handed to the module for good. Each
 * object keeps its input and its edits out here. Those that were used longest ago are freed, and are made again if they
 * are wanted. The same brings them all back after a trap.
 */

import { type ErrorKind, LinmodError } from "./errors.js";
import { instantiate, type native } from "./glue.js";

export type Native = typeof native;

/** The bytes of input and of edits that stay in the module. It grows for a program that keeps coming back to more. */
const FIRST_BUDGET = 2 << 20;
const LARGEST_BUDGET = 32 << 20;
/** What an object and an edit count for, beside their text. */
const WEIGHT_OF_OBJECT = 2048;
const WEIGHT_OF_EDIT = 32;

let compile: () => WebAssembly.Module;
let compiled: WebAssembly.Module | undefined;
let instance: Native | undefined;

/** In the order of their last use. */
const residents = new Set<Resident>();
let latest: Resident | undefined;
let load = 0;
let budget = FIRST_BUDGET;

interface Resident {
  readonly weight: number;
  shelve(): void;
}

export function provide(compiler: () => object): void {
  compile = compiler;
}

/** Calls the module. A refusal and a trap become a `LinmodError`. */
export function call<Result>(step: (native: Native) => Result): Result {
  if (!instance) {
    compiled ??= compile();
    instance = instantiate(compiled);
    instance.throwPanics();
  }
  try {
    return step(instance);
  } catch (thrown) {
    if (typeof thrown === "string") throw new LinmodError(...(JSON.parse(thrown) as [ErrorKind, string, string]));
    throw afterTrap(thrown);
  }
}

/** The instance may be in any state, so it is given up. */
function afterTrap(thrown: unknown): LinmodError {
  instance = undefined;
  for (const resident of residents) resident.shelve();
  budget = FIRST_BUDGET;
  // A panic throws a plain error. The module stops without one when it can get no memory.
  const isOutOfRoom = thrown instanceof WebAssembly.RuntimeError || thrown instanceof RangeError;
  const error = isOutOfRoom
    ? new LinmodError("limit", `the work needs more memory or stack than WebAssembly has (${thrown.message})`)
    : new LinmodError("bug", `this is a bug in linmod: ${thrown}`);
  return Object.assign(error, { cause: thrown });
}

/** An object of the module. Steps must only call the module, and must give the same result each time. */
export class Held<Inner extends { free(): void }> {
  weight: number;
  #make: (native: Native) => Inner;
  #steps: ((inner: Inner) => unknown)[] = [];
  #inner: Inner | undefined;
  #arrivals = 0;
  /** How often it has changed. */
  version = 0;

  constructor(size: number, make: (native: Native) => Inner) {
    this.weight = WEIGHT_OF_OBJECT + size;
    this.#make = make;
    this.#arrive();
  }

  read<Result>(step: (inner: Inner) => Result): Result {
    const inner = this.#inner ?? this.#arrive();
    if (latest !== this) {
      residents.delete(this);
      residents.add(this);
      latest = this;
    }
    return call(() => step(inner));
  }

  /** Takes a step that later ones depend on. `size` is that of the text that it brings. */
  change<Result>(step: (inner: Inner) => Result, size = 0): Result {
    const result = this.read(step);
    this.remember(step, size);
    this.version++;
    return result;
  }

  /** Records a step that has just been taken. */
  remember(step: (inner: Inner) => unknown, size = 0): void {
    this.#steps.push(step);
    this.#reweigh(this.weight + WEIGHT_OF_EDIT + size);
  }

  /** Forgets its steps, for another way to its present state. */
  restart(size: number, make: (native: Native) => Inner): void {
    this.#make = make;
    this.#steps = [];
    this.#reweigh(WEIGHT_OF_OBJECT + size);
  }

  shelve(): void {
    const inner = this.#inner;
    this.#inner = undefined;
    residents.delete(this);
    latest = latest === this ? undefined : latest;
    load -= this.weight;
    if (instance) call(() => inner?.free());
  }

  #reweigh(weight: number): void {
    load += this.#inner ? weight - this.weight : 0;
    this.weight = weight;
    this.#makeRoom(0);
  }

  #makeRoom(wanted: number): void {
    if (load + wanted <= budget) return;
    for (const oldest of residents) {
      if (oldest === this || load + wanted <= budget) return;
      oldest.shelve();
    }
  }

  #arrive(): Inner {
    if (++this.#arrivals > 2) budget = Math.min(LARGEST_BUDGET, budget + 2 * this.weight);
    this.#makeRoom(this.weight);
    const inner = call((native) => {
      const made = this.#make(native);
      for (const step of this.#steps) step(made);
      // Their notes have been told already.
      (made as { said?(): unknown }).said?.();
      return made;
    });
    this.#inner = inner;
    residents.add(this);
    latest = this;
    load += this.weight;
    return inner;
  }
}
