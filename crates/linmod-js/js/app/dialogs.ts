/** The dialogs for the pending changes, and for conflicts. */

import { button, make } from "../view/dom.js";
import type { Choice, Conflict } from "./merging.js";

/** Gives the label of the button that closed it, or "" for Escape. The last button is the main one. */
function ask(title: string, content: HTMLElement[], labels: string[], mayEnd = () => true): Promise<string> {
  const buttons = labels.map((label) => {
    const isMain = label === labels.at(-1);
    return button(label, () => (!isMain || mayEnd()) && dialog.close(label), isMain ? { class: "primary" } : {});
  });
  const parts = [make("h2", {}, title), ...content, make("footer", {}, ...buttons)];
  const dialog: HTMLDialogElement = document.body.appendChild(make("dialog", { "aria-label": title }, ...parts));
  dialog.showModal();
  return new Promise((resolve) => {
    dialog.addEventListener("close", () => {
      dialog.remove();
      resolve(dialog.returnValue);
    });
  });
}

export async function review(picture: string): Promise<"save" | "discard" | null> {
  // Its links to its own parts would otherwise lead to this window's address.
  const srcdoc = picture.replace("<meta", '<base href="about:srcdoc"><meta');
  const frame = make("iframe", { sandbox: "", srcdoc, title: "The changes" });
  const asking = ask("Unsaved changes", [frame], ["Discard all", "Close", "Save"]);
  document.querySelector<HTMLElement>("dialog .primary")?.focus();
  const answer = await asking;
  if (answer !== "Discard all") return answer === "Save" ? "save" : null;
  const warning = make("p", {}, "The page goes back to what the file has. This cannot be undone.");
  return (await ask("Discard all unsaved changes?", [warning], ["Discard", "Keep them"])) === "Discard"
    ? "discard"
    : null;
}

/** `null` if the person does not choose now. */
export async function choose(conflicts: Conflict[]): Promise<Choice[] | null> {
  const option = (index: number, value: Choice, label: string, text?: string): HTMLElement => {
    const input = make("input", { type: "radio", name: String(index), value, required: "" });
    return make(
      "label",
      { class: value },
      input,
      label,
      ...(text === undefined ? [] : [make("pre", {}, text || "(nothing)")]),
    );
  };
  const sets = conflicts.map(({ mine, theirs, isWhole }, index) => {
    const sides = [option(index, "mine", "Keep mine", mine), option(index, "theirs", "Keep the file's", theirs)];
    const both = isWhole ? [] : [option(index, "both", "Keep both, mine first")];
    return make("fieldset", {}, make("legend", {}, `Conflict ${index + 1} of ${conflicts.length}`), ...sides, ...both);
  });
  const hint =
    "Another program has changed the same lines as you. Choose which to keep; all changes outside them are merged. Nothing is written until you choose.";
  const form = make("form", {}, ...sets);
  const answer = await ask("The file has changed", [make("p", {}, hint), form], ["Not now", "Save"], () =>
    form.reportValidity(),
  );
  return answer === "Save" ? ([...new FormData(form).values()] as Choice[]) : null;
}

export function download(name: string, bytes: Uint8Array): void {
  const href = URL.createObjectURL(new Blob([bytes as BlobPart], { type: "application/octet-stream" }));
  make("a", { href, download: name.slice(name.lastIndexOf("/") + 1) }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}
