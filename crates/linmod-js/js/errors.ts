/** The error, and the checks of what crosses into the module. */

/**
 * What a `LinmodError` is about. `harm` is what the option `force` would allow, `gone` an element that has been
 * removed, and `bug` a fault of linmod's own.
 */
export type ErrorKind =
  "input" | "limit" | "selector" | "regex" | "edit" | "harm" | "gone" | "output" | "strict" | "bug";

/** linmod refuses an input or an edit. The page is as it was before the call. */
export class LinmodError extends Error {
  override readonly name = "LinmodError";

  constructor(
    readonly kind: ErrorKind,
    /** The message without its advice on options, for people who do not see the program. */
    readonly reason: string,
    advice = "",
  ) {
    super(reason + advice);
  }
}

/** Refuses what is no string, and half of a surrogate pair, which UTF-8 would turn into U+FFFD. */
export function checked(text: string): string {
  if (typeof text !== "string") throw new TypeError(`expected a string, not ${kindOf(text)}`);
  if (text.isWellFormed()) return text;
  const index = text.search(/\p{Surrogate}/u);
  throw new LinmodError("input", `the text has a lone surrogate at index ${index}, which no file can hold`);
}

/** Refuses what the module would cut down to 32 bits. */
export function wholeNumber(number: number): number {
  if (Number.isInteger(number) && number >= 0 && number < 2 ** 32) return number;
  throw new TypeError(`expected a whole number from 0 to 2^32 - 1, not ${number}`);
}

/** As JSON, with each of its strings checked. */
export function json(value: unknown): string {
  return JSON.stringify(value, (key, own: unknown) => {
    if (own instanceof RegExp) throw new TypeError(`${key} has to be a string, not a RegExp`);
    if (own instanceof Map) return Object.fromEntries(own);
    return typeof own === "string" ? checked(own) : own;
  });
}

export function kindOf(value: unknown): string {
  return value === null ? "null" : typeof value;
}
