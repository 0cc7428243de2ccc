/** All of the window but the view: the file's name, whether it is saved, the buttons, and messages. */

import { button, make } from "../view/dom.js";

export type State = "Opening…" | "Saved" | "Unsaved changes" | "Saving…" | "Not open";

export class Bar {
  readonly stage = make("main");
  readonly #status = make("span", { role: "status" });
  readonly #header: HTMLElement;
  readonly #notice = make("div", { role: "alert", class: "notice" });
  #buttons: HTMLButtonElement[] = [];

  /** `list` is the address of the list of pages, if there are others. */
  constructor(
    readonly path: string,
    list: string | null,
  ) {
    const back = list === null ? [] : [make("a", { href: list }, "‹ Pages")];
    this.#header = make("header", {}, ...back, make("h1", { title: path }, path), this.#status);
    document.body.append(this.#header, this.#notice, this.stage);
    this.show("Opening…");
  }

  connect(session: { save(): unknown; review(): unknown }): void {
    this.#buttons = [
      button("Changes", () => session.review(), { disabled: "" }),
      button("Save", () => session.save(), { class: "primary", title: "Save (Ctrl+S)", disabled: "" }),
    ];
    this.#header.append(...this.#buttons);
  }

  show(state: State): void {
    if (this.#status.textContent === state) return;
    const isUnsaved = state === "Unsaved changes";
    this.#status.textContent = state;
    this.#status.className = isUnsaved ? "unsaved" : state === "Saved" ? "saved" : "";
    document.title = `${isUnsaved ? "● " : ""}${this.path}`;
    for (const own of this.#buttons) own.disabled = !isUnsaved;
  }

  /** An empty message takes the last one away. */
  tell(message: string, ...buttons: HTMLElement[]): void {
    const parts = [make("p", {}, message), ...buttons, button("Dismiss", () => this.tell(""))];
    this.#notice.replaceChildren(...(message ? parts : []));
  }

  /** Says why there is no view. */
  explain(title: string, reason: string, ...buttons: HTMLElement[]): void {
    this.show("Not open");
    this.stage.replaceChildren(
      make("div", { class: "empty" }, make("h2", {}, title), make("p", {}, reason), ...buttons),
    );
  }
}
