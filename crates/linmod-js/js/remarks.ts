/** What edits have to say about themselves. */

export class Remarks {
  /** For each edit so far whose result may be other than you meant, why. The option `strict` refuses those instead. */
  readonly warnings: string[] = [];
  /** What the edits so far have left alone, or have written to keep the page right. */
  readonly notes: string[] = [];
}

/** Adds what the module has said. */
export function hear(remarks: Remarks, said: string | null | undefined): void {
  if (!said) return;
  for (const [text, isWarning] of JSON.parse(said) as [string, boolean][]) {
    (isWarning ? remarks.warnings : remarks.notes).push(text);
  }
}
