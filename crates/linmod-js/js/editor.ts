/** A page with a caret, for those who build an editor. */

import { Held } from "./engine.js";
import { checked } from "./errors.js";
import { bytesOf, type Html, type ReadOptions, readingOf } from "./reading.js";
import { Surface } from "./surface.js";

/** A page that takes an editor's commands. `text` and `bytes()` differ from the input only where it was edited. */
export class Editor extends Surface {
  readonly #mark: string;

  constructor(html: Html, options: ReadOptions = {}) {
    const input = bytesOf(html);
    const reading = readingOf(options, html);
    super(new Held(input.length, (native) => native.Surface.editor(input, reading)));
    this.#mark = typeof html === "string" && html.startsWith("\ufeff") ? "\ufeff" : "";
  }

  override get text(): string {
    return this.#mark + super.text;
  }

  /** The HTML in the encoding that it had. Throws if the edits together do harm, or the encoding cannot hold them. */
  bytes(): Uint8Array {
    const bytes = this.held.read((own) => own.bytes());
    const known = new Set(this.warnings);
    const count = this.warnings.length;
    this.hear();
    // Each call tells all the warnings of the edits that stand.
    this.warnings.push(...this.warnings.splice(count).filter((warning) => !known.has(warning)));
    return bytes;
  }

  /** The JSON of a Change with all edits since the last call, which another copy can `apply`. */
  takeChange(): string {
    return this.held.change((own) => own.takeChange());
  }

  /** Applies the JSON of someone else's Change, whole or not at all. Undo leaves it in place. */
  apply(change: string): void {
    this.edit((own) => own.apply(change), checked(change).length);
  }
}
