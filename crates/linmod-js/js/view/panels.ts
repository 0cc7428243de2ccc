/** The small forms for a link, a table and an image. */

import type { Surface, TableEdit } from "../surface.js";
import type { Panel } from "./actions.js";
import type { Canvas } from "./canvas.js";
import { button, make } from "./dom.js";

/** Closes the panel, and makes an edit. */
type Finish = (edit: (editor: Surface) => unknown) => void;

const TABLE_EDITS: [TableEdit, string][] = [
  ["insertRowBefore", "Insert row above"],
  ["insertRowAfter", "Insert row below"],
  ["removeRows", "Delete row"],
  ["insertColumnBefore", "Insert column before"],
  ["insertColumnAfter", "Insert column after"],
  ["removeColumns", "Delete column"],
];

/** The form, or the reason why there is none. */
export function panelFor(panel: Panel, canvas: Canvas, finish: Finish): HTMLFormElement | string {
  if (panel === "link") return link(canvas, finish);
  if (panel === "image") return image(canvas, finish);
  const buttons = TABLE_EDITS.map(([edit, label]) => button(label, () => finish((editor) => editor.editTable(edit))));
  return make("form", { role: "dialog", "aria-label": "Table", class: "menu" }, ...buttons);
}

function link({ editor, document }: Canvas, finish: Finish): HTMLFormElement | string {
  // The model does not have the address of a link around whole blocks.
  const aroundBlocks = document.getSelection()?.anchorNode?.parentElement?.closest("a")?.getAttribute("href");
  const old = editor.standing.link ?? aroundBlocks ?? null;
  if (old === null && editor.caret?.from === editor.caret?.to) return "Select the words to link first.";
  const [label, address] = field("Address", old ?? "");
  const set = (href: string | null): void => finish((own) => href === old || own.perform({ op: "setLink", href }));
  const extra = old === null ? [] : [button("Remove link", () => set(null))];
  return form("Link", [label], () => set(address() || null), ...extra);
}

function image({ editor }: Canvas, finish: Finish): HTMLFormElement | string {
  const { selected } = editor.standing;
  if (!selected) return "Click an image first.";
  const old = (key: string): string => String(selected.attributes[key] ?? "");
  const [srcLabel, src] = field("Address", old("src"));
  const [altLabel, alt] = field("Alternative text", old("alt"));
  return form("Image", [srcLabel, altLabel], () => {
    const changed = Object.entries({ src: src(), alt: alt() }).filter(([key, value]) => value !== old(key));
    const set = Object.fromEntries(changed);
    finish((own) => changed.length && own.perform({ op: "attributes", offset: selected.offset, set }));
  });
}

/** A field drops the line breaks of its value, so one that was not touched gives its old value. */
function field(label: string, value: string): [HTMLLabelElement, () => string] {
  const input = make("input", { value, spellcheck: "false", autocomplete: "off" });
  const shown = input.value;
  return [make("label", {}, label, input), () => (input.value === shown ? value : input.value.trim())];
}

function form(name: string, fields: HTMLElement[], onSubmit: () => void, ...buttons: HTMLElement[]): HTMLFormElement {
  const row = make("div", { class: "buttons" }, ...buttons, make("button", { class: "primary" }, "Apply"));
  const made = make("form", { role: "dialog", "aria-label": name }, ...fields, row);
  made.addEventListener("submit", (event) => {
    event.preventDefault();
    onSubmit();
  });
  return made;
}
