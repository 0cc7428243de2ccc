/** The toolbar. It is one stop for the Tab key, and the arrow keys move along it. */

import type { Standing } from "../surface.js";
import { ACTIONS, type Action, IS_MAC } from "./actions.js";
import { icon, make } from "./dom.js";
import type { Host } from "./input.js";

/** By a line's type, with its level. */
const BLOCKS: [value: string, label: string][] = [
  ["paragraph", "Paragraph"],
  ...[1, 2, 3, 4, 5, 6].map((level): [string, string] => [`heading ${level}`, `Heading ${level}`]),
  ["preformatted", "Preformatted"],
];

export class Toolbar {
  readonly element = make("div", { role: "toolbar", "aria-label": "Formatting" });
  readonly #buttons = new Map<Action, HTMLButtonElement>();
  readonly #block = make("select", { "aria-label": "Kind of block", title: "Kind of block" });
  readonly #controls: HTMLElement[];

  constructor(host: Pick<Host, "act" | "attempt">, focusPage: () => void) {
    const groups = ACTIONS.map((group) =>
      make("div", { class: "group" }, ...group.map((own) => this.#button(own, host))),
    );
    this.element.append(...groups.toSpliced(1, 0, make("div", { class: "group" }, this.#block)));
    this.#controls = [...this.element.querySelectorAll<HTMLElement>("button, select")];
    this.#rest(this.#block);

    this.#block.append(...BLOCKS.map(([value, label]) => make("option", { value }, label)));
    let isByPointer = false;
    this.#block.addEventListener("pointerdown", () => (isByPointer = true));
    this.#block.addEventListener("change", () => {
      const [type = "paragraph", level] = this.#block.value.split(" ");
      host.attempt((editor) =>
        editor.perform({ op: "setBlock", type, attributes: level ? { level: Number(level) } : {} }),
      );
      if (isByPointer) focusPage();
    });
    this.element.addEventListener("focusin", ({ target }) => this.#rest(target as HTMLElement));
    this.element.addEventListener("keydown", (event) => {
      isByPointer = false;
      const at = this.#controls.indexOf(event.target as HTMLElement);
      const next = { ArrowLeft: at - 1, ArrowRight: (at + 1) % this.#controls.length, Home: 0, End: -1 }[event.key];
      if (next !== undefined) this.#controls.at(next)?.focus();
      else if (event.key === "Escape") focusPage();
      else return;
      event.preventDefault();
    });
  }

  focus(): void {
    this.#controls.find((control) => control.tabIndex === 0)?.focus();
  }

  show(standing: Standing): void {
    for (const [{ isOn, isPossible }, button] of this.#buttons) {
      if (isOn) button.ariaPressed = String(isOn(standing));
      if (isPossible) button.ariaDisabled = String(!isPossible(standing));
    }
    const { line } = standing;
    this.#block.value = line?.type === "heading" ? `heading ${line.attributes.level}` : (line?.type ?? "");
  }

  #button(action: Action, host: Pick<Host, "act">): HTMLButtonElement {
    const { label, key, does } = action;
    const title = key ? `${label} (${IS_MAC ? "⌘" : "Ctrl+"}${key})` : label;
    const button = make("button", { type: "button", "aria-label": label, title }, icon(action.icon));
    if (key) button.ariaKeyShortcuts = `${IS_MAC ? "Meta" : "Control"}+${key}`;
    if (typeof does === "string") button.ariaHasPopup = "dialog";
    // The page keeps the focus, and so goes on showing its selection.
    button.addEventListener("mousedown", (event) => event.preventDefault());
    button.addEventListener("click", () => host.act(action));
    this.#buttons.set(action, button);
    return button;
  }

  #rest(on: HTMLElement): void {
    for (const control of this.#controls) control.tabIndex = control === on ? 0 : -1;
  }
}
