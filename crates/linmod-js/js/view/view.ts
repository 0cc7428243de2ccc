/** The view: a toolbar over a page that can be edited where it stands. */

import { Editor, type Html, LinmodError, type ReadOptions } from "../browser.js";
import { Surface } from "../surface.js";
import type { Action, Panel } from "./actions.js";
import { Canvas } from "./canvas.js";
import { make, sentence } from "./dom.js";
import { hidesAllText, open, styled } from "./frame.js";
import { type Host, listen } from "./input.js";
import { panelFor } from "./panels.js";
import { STYLES } from "./styles.js";
import { Toolbar } from "./toolbar.js";

export interface ViewOptions extends ReadOptions {
  /** The URL that the page's relative addresses start from. The default is that of the host. */
  base?: string;
  /** What screen readers call the page. */
  label?: string;
  /** Called for Ctrl+S. */
  onSave?: () => unknown;
}

/** A visual editor. It fills its container, which has to be in the document and must stay where it is. */
export class View {
  /** The model. An edit that a program makes of it is shown at once. */
  readonly editor: Surface;
  /** Settles when the page's style sheets have loaded. */
  readonly ready: Promise<unknown>;
  readonly #element = document.createElement("linmod-view");
  readonly #alert = make("div", { role: "alert" });
  readonly #stage = make("div", { class: "stage" });
  readonly #canvas: Canvas;
  readonly #toolbar: Toolbar;
  readonly #stop: () => void;
  #panel: HTMLElement | null = null;
  #frame = 0;
  #revealsCaret = false;

  /** `page` is HTML, an `Editor` or a `Client`. Throws a `LinmodError` for a page that cannot be edited. */
  constructor(
    container: Element,
    page: Html | Surface,
    { base, label = "Page", onSave, ...options }: ViewOptions = {},
  ) {
    this.editor = page instanceof Surface ? page : new Editor(page, options);
    const start = this.editor.nearestPosition(0);
    if (start === null) throw new LinmodError("input", "this page has no text that can be edited");
    if (!this.editor.caret) this.editor.setCaret(start);

    const host: Host = {
      attempt: (edit) => this.#attempt(edit),
      act: (action) => this.#act(action),
      say: (message) => this.#say(message),
      onSave,
      focusToolbar: () => this.#toolbar.focus(),
    };
    this.#toolbar = new Toolbar(host, () => this.focus());
    const document = open(this.#mount(container, label), this.editor.head ?? "", base);
    this.#canvas = new Canvas(document, this.editor, () => this.#moved());
    this.ready = styled(document).then(() => {
      if (hidesAllText(document))
        this.#say("This page hides all its text, perhaps until its scripts run. They never run here.");
    });
    Object.assign(document.body, { contentEditable: "true", role: "textbox", ariaMultiLine: "true", ariaLabel: label });
    listen(this.#canvas, host);
    document.addEventListener("mousedown", () => this.#closePanel());
    this.#stop = this.editor.onChange(() => {
      this.#canvas.redraw();
      this.#refresh();
    });
    this.#toolbar.show(this.editor.standing);
  }

  /** The page's source as it now stands. */
  get text(): string {
    return this.editor.text;
  }

  focus(): void {
    this.#canvas.document.defaultView?.focus();
    this.#canvas.document.body.focus({ preventScroll: true });
    this.#canvas.update();
  }

  /** Takes the view out of its container. */
  destroy(): void {
    this.#stop();
    cancelAnimationFrame(this.#frame);
    this.#element.remove();
  }

  #mount(container: Element, label: string): HTMLIFrameElement {
    const frame = make("iframe", { sandbox: "allow-same-origin", title: label });
    const shadow = this.#element.attachShadow({ mode: "open" });
    const sheet = new CSSStyleSheet();
    sheet.replaceSync(STYLES);
    shadow.adoptedStyleSheets = [sheet];
    this.#stage.append(frame, this.#alert);
    shadow.append(make("div", { class: "view" }, this.#toolbar.element, this.#stage));
    this.#element.style.cssText = "all: initial; display: grid; height: 100%; min-height: 240px";
    container.append(this.#element);
    return frame;
  }

  #attempt(edit: (editor: Surface) => unknown): boolean {
    const { warnings, notes } = this.editor;
    const counts = [warnings.length, notes.length];
    this.#canvas.readSelection();
    this.#revealsCaret = true;
    try {
      edit(this.editor);
    } catch (error) {
      if (!(error instanceof LinmodError)) throw error;
      this.#say(`Not done. ${sentence(error.reason)}`);
      return false;
    }
    this.#say([...warnings.slice(counts[0]), ...notes.slice(counts[1])].map(sentence).join(" "));
    return true;
  }

  #act({ does, isPossible }: Action): void {
    this.#canvas.catchUp();
    if (isPossible?.(this.editor.standing) === false) return;
    if (typeof does === "string") this.#openPanel(does);
    else this.#attempt(does);
  }

  #openPanel(name: Panel): void {
    const leave = (): void => {
      this.#closePanel();
      this.focus();
    };
    this.#closePanel();
    const panel = panelFor(name, this.#canvas, (edit) => {
      leave();
      this.#attempt(edit);
    });
    if (typeof panel === "string") {
      this.#say(panel);
      return;
    }
    panel.addEventListener("keydown", ({ key }) => key === "Escape" && leave());
    this.#panel = this.#stage.appendChild(panel);
    this.#place(panel);
    const first = panel.querySelector<HTMLInputElement | HTMLButtonElement>("input, button");
    first?.focus();
    if (first && "select" in first) first.select();
  }

  #closePanel(): void {
    this.#panel?.remove();
    this.#panel = null;
  }

  #moved(): void {
    this.#say("");
    this.#refresh();
  }

  #say(message: string): void {
    if (message || this.#alert.textContent) this.#alert.textContent = message;
    if (message) this.#place(this.#alert);
  }

  /** Under the caret, or above it where there is no room. */
  #place(element: HTMLElement): void {
    const { left, top, bottom } = this.#canvas.caretBox() ?? new DOMRect();
    const room = [
      this.#stage.clientWidth - element.offsetWidth,
      this.#stage.clientHeight - element.offsetHeight,
    ] as const;
    const within = (wanted: number, most: number): string => `${Math.max(8, Math.min(wanted, most - 8))}px`;
    element.style.left = within(left - 12, room[0]);
    element.style.top = within(bottom + 16 < room[1] ? bottom + 8 : top - element.offsetHeight - 8, room[1]);
  }

  /** Whatever needs the layout waits for the next frame. */
  #refresh(): void {
    this.#frame ||= requestAnimationFrame(() => {
      this.#frame = 0;
      this.#canvas.catchUp();
      this.#toolbar.show(this.editor.standing);
      if (this.#revealsCaret) this.revealCaret();
      this.#revealsCaret = false;
    });
  }

  /** Scrolls the page until its caret is in sight. */
  revealCaret(): void {
    const { document } = this.#canvas;
    const isOutside = (box?: DOMRect): box is DOMRect =>
      !!box && (box.top < 0 || box.bottom > this.#stage.clientHeight);
    if (!isOutside(this.#canvas.caretBox())) return;
    // The page may scroll in an element of its own, and a long line may still not show its caret.
    document.getSelection()?.focusNode?.parentElement?.scrollIntoView({ block: "nearest", behavior: "instant" });
    const box = this.#canvas.caretBox();
    if (isOutside(box))
      document.defaultView?.scrollBy({ top: box.top - this.#stage.clientHeight / 2, behavior: "instant" });
  }
}
