/** One file while it is edited: opening it, keeping unsaved work, and saving. */

import { diffHtml, Editor, LinmodError } from "../browser.js";
import { button, sentence } from "../view/dom.js";
import { View } from "../view/view.js";
import type { Bar } from "./bar.js";
import { choose, download, review } from "./dialogs.js";
import type { Drafts } from "./drafts.js";
import { merging } from "./merging.js";
import { areEqual, type Revision, read, write } from "./server.js";

/** How long a pause in the typing has to be before the work is kept, and how long it goes unkept at most. */
const PAUSE_MS = 300;
const LONGEST_MS = 5000;

/** The page in the view, and the version of the file that it was made from. */
interface Open {
  view: View;
  editor: Editor;
  base: Revision;
}

function reasonOf(error: unknown): string {
  return sentence(error instanceof LinmodError ? error.reason : (error as Error).message);
}

export class Session {
  #open: Open | undefined;
  #isSaving = false;
  #isUnsaved = false;
  /** How many edits there have been, and how many of them are in the file or in the draft. */
  #edits = 0;
  #keptEdits = 0;
  #timer = 0;
  #deadline = Infinity;

  constructor(
    readonly file: { path: string; source: string },
    readonly bar: Bar,
    readonly drafts: Drafts,
  ) {}

  async open(): Promise<void> {
    const loading = this.drafts.load().catch(() => undefined);
    try {
      const [revision, draft] = await Promise.all([read(this.file.source), loading]);
      const isNew = draft && !areEqual(draft.bytes, revision.bytes);
      this.#show(isNew ? draft.bytes : revision.bytes, isNew ? draft.base : revision);
      if (isNew) this.bar.tell("Your unsaved work on this page is back.");
      if (draft) this.keep();
    } catch (error) {
      const draft = await loading;
      this.bar.explain(
        "This page cannot be edited",
        reasonOf(error),
        ...(draft ? [this.#copyButton(draft.bytes)] : []),
      );
    }
  }

  /** Whether closing the window would lose nothing. */
  isKept(): boolean {
    this.keep();
    return this.#keptEdits === this.#edits;
  }

  /** Finds out whether there is unsaved work, and stores that. */
  keep(): void {
    clearTimeout(this.#timer);
    this.#deadline = Infinity;
    if (!this.#open) return;
    const { editor, base } = this.#open;
    const edits = this.#edits;
    try {
      const bytes = editor.bytes();
      this.#showState(!areEqual(bytes, base.bytes));
      if (!this.#isUnsaved) this.#keptEdits = edits;
      this.drafts.store(this.#isUnsaved ? { base, bytes } : null).then(
        () => (this.#keptEdits = edits),
        () => this.#isUnsaved && this.bar.tell("This browser cannot keep unsaved work. Save before you leave."),
      );
    } catch (error) {
      const text = new TextEncoder().encode(editor.text);
      this.bar.tell(`The page cannot be saved as it is. ${reasonOf(error)} Undo that edit.`, this.#copyButton(text));
    }
  }

  async save(): Promise<void> {
    if (!this.#open || this.#isSaving || document.querySelector("dialog")) return;
    const open = this.#open;
    let mine: Uint8Array | undefined;
    this.#isSaving = true;
    this.bar.show("Saving…");
    try {
      mine = open.editor.bytes();
      const [revision, isSaved] = await write(this.file.source, mine, open.base);
      this.bar.tell("");
      if (isSaved) open.base = revision;
      else await this.#merge(open, revision);
    } catch (error) {
      const copy = mine ? [this.#copyButton(mine)] : [];
      this.bar.tell(`Not saved. ${reasonOf(error)} Your work is kept in this browser.`, ...copy);
    }
    this.#isSaving = false;
    this.#showState(this.#isUnsaved);
    this.keep();
    this.#open?.view.focus();
  }

  /** Shows the pending changes. */
  async review(): Promise<void> {
    if (!this.#open) return;
    const { editor, base, view } = this.#open;
    try {
      const answer = await review(
        diffHtml(base.bytes, editor.bytes(), { name: this.file.path, title: this.file.path }),
      );
      if (answer === "save") return await this.save();
      if (answer === null) return view.focus();
      const revision = await read(this.file.source);
      this.#show(revision.bytes, revision);
      this.bar.tell("");
      this.keep();
    } catch (error) {
      this.bar.tell(reasonOf(error));
    }
  }

  /** Takes over what other programs have done to the file, unless there is unsaved work. */
  async catchUp(): Promise<void> {
    const revision = await read(this.file.source).catch(() => undefined);
    if (!revision || !this.#open || this.#isUnsaved || this.#isSaving) return;
    try {
      if (revision.version !== this.#open.base.version) this.#show(revision.bytes, revision);
    } catch (error) {
      this.bar.tell(`Another program has changed the file. ${reasonOf(error)}`);
    }
  }

  /** Leaves the file to another tab. */
  giveUp(): void {
    const unkept = this.#keptEdits === this.#edits ? undefined : this.#open?.editor.text;
    clearTimeout(this.#timer);
    this.#open?.view.destroy();
    this.#open = undefined;
    this.#keptEdits = this.#edits;
    const buttons: HTMLElement[] = [button("Edit it here", () => location.reload(), { class: "primary" })];
    if (unkept !== undefined) buttons.push(this.#copyButton(new TextEncoder().encode(unkept)));
    this.bar.explain("This page is open in another tab", "Your unsaved work has moved there.", ...buttons);
  }

  /** The person may type while the server answers, so the work is taken as it stands once the file's version is known. */
  async #merge(open: Open, theirs: Revision): Promise<void> {
    const mine = open.editor.bytes();
    const { conflicts, resolved } = merging(this.file.path, open.base.bytes, mine, theirs.bytes);
    const choices = conflicts.length > 0 ? await choose(conflicts) : [];
    if (!choices)
      return this.bar.tell("Not saved. The file and your work are both as they were.", this.#copyButton(mine));
    const merged = resolved(choices);
    const next = this.#show(merged, theirs);
    this.keep();
    const [revision, isSaved] = await write(this.file.source, merged, theirs);
    if (!isSaved) return this.#merge(next, revision);
    next.base = revision;
    this.bar.tell("Saved, together with the changes that another program had made.");
  }

  /** If the bytes cannot be edited, the view stays as it is. */
  #show(bytes: Uint8Array, base: Revision): Open {
    const editor = new Editor(bytes, { name: this.file.path });
    const near = this.#open && editor.nearestPosition(this.#open.editor.caret?.to ?? 0);
    if (typeof near === "number") editor.setCaret(near);
    const view = new View(this.bar.stage, editor, { label: this.file.path, onSave: () => this.save() });
    this.#open?.view.destroy();
    this.#open = { view, editor, base };
    this.#showState(bytes !== base.bytes);
    editor.onChange(() => this.#edited());
    view.focus();
    if (near) void view.ready.then(() => view.revealCaret());
    return this.#open;
  }

  #edited(): void {
    this.#edits++;
    this.#showState(true);
    this.#deadline = Math.min(this.#deadline, performance.now() + LONGEST_MS);
    clearTimeout(this.#timer);
    this.#timer = setTimeout(() => this.keep(), Math.min(PAUSE_MS, this.#deadline - performance.now()));
  }

  #showState(isUnsaved: boolean): void {
    this.#isUnsaved = isUnsaved;
    if (!this.#isSaving) this.bar.show(isUnsaved ? "Unsaved changes" : "Saved");
  }

  #copyButton(bytes: Uint8Array): HTMLElement {
    return button("Download a copy", () => download(this.file.path, bytes));
  }
}
