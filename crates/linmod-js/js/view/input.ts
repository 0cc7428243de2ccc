/** Turning keys, input methods, the mouse and the clipboard into commands. The browser never edits by itself. */

import type { Command, Range, Surface } from "../surface.js";
import { ACTIONS, type Action, keyOf } from "./actions.js";
import type { Canvas } from "./canvas.js";

/** What the input asks of the view. */
export interface Host {
  /** Makes an edit at the selection, or says why it cannot. Returns whether it could. */
  attempt(edit: (editor: Surface) => unknown): boolean;
  act(action: Action): void;
  say(message: string): void;
  onSave?(): unknown;
  focusToolbar(): void;
}

const COMMANDS: Record<string, Command> = {
  insertParagraph: { op: "enter" },
  insertLineBreak: { op: "lineBreak" },
  deleteContentBackward: { op: "backspace" },
  deleteContentForward: { op: "delete" },
  deleteWordBackward: { op: "backspace", unit: "word" },
  deleteWordForward: { op: "delete", unit: "word" },
};

/** The clipboard's type for the name of a copy. A view that finds its last one there pastes that uncleaned. */
const OWN_COPY = "application/x-linmod-copy";

export function listen(canvas: Canvas, host: Host): void {
  const { document } = canvas;
  document.addEventListener("selectionchange", () => canvas.readSelection());
  for (const type of ["keydown", "mousedown", "compositionstart", "copy", "cut"]) {
    document.addEventListener(type, () => canvas.catchUp(), { capture: true });
  }
  document.addEventListener("beforeinput", (event) => onInput(event, canvas, host));
  document.addEventListener("keydown", (event) => onKey(event, canvas, host));
  listenToInputMethods(canvas, host);
  listenToClipboard(canvas, host);
  listenToMouse(canvas);
}

function onInput(event: InputEvent, canvas: Canvas, host: Host): void {
  if (canvas.isComposing) return;
  event.preventDefault();
  const { inputType, target } = event;
  const action = ACTIONS.flat().find(({ label }) => inputType === `format${label}` || inputType === `history${label}`);
  const { editor } = canvas;
  const length = editor.length;
  const removesWhole = inputType.startsWith("delete") && editor.standing.selected !== null;
  if (canvas.opaqueAround(target as Node)) host.say("This part of the page cannot be edited here.");
  else if (action) host.act(action);
  else if (host.attempt(() => performInput(event, canvas, editor)) && removesWhole && editor.length === length) {
    host.say("Not done. This part of the page cannot be removed here.");
  }
}

function performInput(event: InputEvent, canvas: Canvas, editor: Surface): unknown {
  const { inputType } = event;
  const text = event.data ?? event.dataTransfer?.getData("text/plain") ?? "";
  const command = inputType === "insertText" ? { op: "type", text } : COMMANDS[inputType];
  if (command) return editor.perform(command);
  // Only the browser knows where a line wraps, or which word its spelling checker means.
  const [range] = event.getTargetRanges();
  const isRemoval = inputType.startsWith("delete");
  if (!range || (isRemoval ? range.collapsed : inputType !== "insertReplacementText")) return null;
  editor.setCaret(canvas.rangeOf(range));
  return editor.perform(isRemoval ? { op: "delete" } : { op: "type", text });
}

function onKey(event: KeyboardEvent, canvas: Canvas, host: Host): void {
  if (event.isComposing) return;
  const key = keyOf(event);
  const isInList = event.key === "Tab" && !key && canvas.editor.standing.list !== null;
  const wanted = isInList ? (event.shiftKey ? "[" : "]") : key;
  const action = ACTIONS.flat().find((own) => wanted && own.key === wanted);
  if (action) host.act(action);
  else if (event.key === "Escape" || (event.altKey && event.key === "F10")) host.focusToolbar();
  else if (key === "S" && host.onSave) host.onSave();
  else return;
  event.preventDefault();
}

function listenToInputMethods(canvas: Canvas, host: Host): void {
  // A phone's keyboard may take up a word that is there already, and compose it anew.
  let isFirst = false;
  let taken: Range | null = null;
  canvas.document.addEventListener("compositionstart", () => {
    isFirst = true;
    taken = null;
    canvas.beginComposing();
  });
  canvas.document.addEventListener("beforeinput", (event) => {
    const [range] = event.getTargetRanges();
    const caret = canvas.editor.caret;
    if (isFirst && range && !range.collapsed && caret?.from === caret?.to) taken = canvas.rangeOf(range);
    isFirst = false;
  });
  canvas.document.addEventListener("compositionend", ({ data }) => {
    canvas.endComposing();
    if (taken && data === canvas.editor.textIn(taken)) return;
    if (taken) canvas.select(taken);
    if (data || taken) host.attempt((editor) => editor.perform(data ? { op: "type", text: data } : { op: "delete" }));
  });
}

/** The browser's own copy would have absolute addresses, which name the host's. */
function listenToClipboard(canvas: Canvas, host: Host): void {
  let lastCopy: string | undefined;
  const copy = (event: ClipboardEvent): void => {
    event.preventDefault();
    const selection = canvas.document.getSelection();
    if (!selection || selection.isCollapsed) return;
    host.attempt((editor) => {
      lastCopy = crypto.getRandomValues(new Uint32Array(2)).join();
      event.clipboardData?.setData("text/plain", selection.toString());
      event.clipboardData?.setData("text/html", editor.copy());
      event.clipboardData?.setData(OWN_COPY, lastCopy);
      if (event.type === "cut") editor.perform({ op: "delete" });
    });
  };
  canvas.document.addEventListener("copy", copy);
  canvas.document.addEventListener("cut", copy);
  canvas.document.addEventListener("paste", (event) => {
    event.preventDefault();
    const [own, html, text] = [OWN_COPY, "text/html", "text/plain"].map((type) => event.clipboardData?.getData(type));
    if (own && own === lastCopy) host.attempt((editor) => editor.pasteCopied());
    else if (html) host.attempt((editor) => editor.perform({ op: "paste", html }));
    else if (text) host.attempt((editor) => editor.perform({ op: "paste", text }));
    else host.say("Only text can be pasted. The clipboard has none.");
  });
}

function listenToMouse(canvas: Canvas): void {
  const { document, editor } = canvas;
  document.addEventListener("mousedown", (event) => {
    const opaque = event.shiftKey ? null : canvas.opaqueAround(event.target as Node);
    if (!opaque) return;
    event.preventDefault();
    document.body.focus({ preventScroll: true });
    canvas.select(opaque);
  });
  document.addEventListener("click", (event) => {
    // No link is followed, and no form is filled in. A summary still opens what it hides.
    if ((event.target as Element).closest("a, button, label, input") || !(event.target as Element).closest("summary")) {
      event.preventDefault();
    }
    if (document.activeElement !== document.body || event.target === document.documentElement) {
      document.body.focus({ preventScroll: true });
    }
    canvas.readSelection();
    const caret = editor.caret;
    // A triple click reaches into the next line, which typing would then join to this one.
    if (event.detail < 3 || !caret || document.getSelection()?.focusOffset !== 0) return;
    const end = editor.previousPosition(caret.to);
    if (end !== null && end > caret.from && caret.to - end > 1) canvas.select({ from: caret.from, to: end });
  });
  for (const type of ["dragstart", "drop", "submit", "auxclick"]) {
    document.addEventListener(type, (event) => event.preventDefault());
  }
}
