/** What the toolbar's buttons and the shortcuts do. */

import type { Command, Standing, Surface } from "../surface.js";

export const IS_MAC = /Mac|iP/.test(navigator.platform);

export type Panel = "link" | "table" | "image";

export interface Action {
  label: string;
  /** A path on a grid of 20 by 20. */
  icon: string;
  /** Its key, which goes with Ctrl, or Command on a Mac. */
  key?: string;
  /** An edit, or the panel that it opens. */
  does: ((editor: Surface) => unknown) | Panel;
  isOn?(standing: Standing): boolean;
  isPossible?(standing: Standing): boolean;
}

const performing = (command: Command) => (editor: Surface) => editor.perform(command);

function annotation(label: string, key: string, icon: string): Action {
  const type = `textStyle/${label.toLowerCase()}`;
  const does = performing({ op: "toggleAnnotation", annotation: { type } });
  return { label, key, icon, does, isOn: ({ annotations }) => annotations.includes(type) };
}

function list(label: string, style: "bullet" | "number", key: string, icon: string): Action {
  return {
    label,
    key,
    icon,
    does: performing({ op: "toggleList", style }),
    isOn: (standing) => standing.list === style,
  };
}

const isInList = (standing: Standing): boolean => standing.list !== null;

export function hasImage({ selected }: Standing): boolean {
  return selected?.type === "inlineImage" || selected?.type === "blockImage";
}

/** In the toolbar's groups. */
export const ACTIONS: Action[][] = [
  [
    { label: "Undo", key: "Z", icon: "M7 4 3 8l4 4M3 8h9a4 4 0 0 1 0 8H9", does: (editor) => editor.undo() },
    { label: "Redo", key: "Shift+Z", icon: "m13 4 4 4-4 4m4-4H8a4 4 0 0 0 0 8h3", does: (editor) => editor.redo() },
  ],
  [
    annotation("Bold", "B", "M6 10h5a3 3 0 0 0 0-6H6v12h6a3 3 0 0 0 0-6"),
    annotation("Italic", "I", "M9 4h6M5 16h6m1-12L8 16"),
    annotation("Code", "E", "m7 6-4 4 4 4m6-8 4 4-4 4"),
    {
      label: "Link",
      key: "K",
      icon: "M8 14H6a4 4 0 0 1 0-8h2m4 0h2a4 4 0 0 1 0 8h-2m-5-4h6",
      does: "link",
      isOn: ({ link }) => link !== null,
    },
  ],
  [
    list("Bulleted list", "bullet", "Shift+8", "M8 5h9M8 10h9M8 15h9M3.5 5H4m-.5 5H4m-.5 5H4"),
    list("Numbered list", "number", "Shift+7", "M9 5h8m-8 5h8m-8 5h8M3 4l1.5-1v5M3 12.5c1-1.5 3.5-.5 2.5 1L3 17h3"),
    {
      label: "Outdent",
      key: "[",
      icon: "M3 4h14m-7 6h7M3 16h14M6 8l-2 2 2 2",
      does: performing({ op: "outdent" }),
      isPossible: isInList,
    },
    {
      label: "Indent",
      key: "]",
      icon: "M3 4h14m-7 6h7M3 16h14M4 8l2 2-2 2",
      does: performing({ op: "indent" }),
      isPossible: isInList,
    },
  ],
  [
    {
      label: "Table",
      icon: "M3 4h14v12H3zm0 4h14M3 12h14M10 4v12",
      does: "table",
      isPossible: ({ inTable }) => inTable,
    },
    {
      label: "Image",
      icon: "M3 4h14v12H3zm0 10 4-4 5 5m-1.5-1.5L13 11l4 4M13 7.5h.5",
      does: "image",
      isPossible: hasImage,
    },
  ],
];

/** The key of a shortcut, as an action names it. */
export function keyOf(event: KeyboardEvent): string | undefined {
  if (!(IS_MAC ? event.metaKey : event.ctrlKey) || event.altKey) return undefined;
  // On a Cyrillic or a Greek keyboard, a shortcut is where the Latin letter would be.
  const isByPlace = event.code.startsWith("Digit") || !/^[ -~]$/.test(event.key);
  const key = isByPlace ? event.code.replace(/^(Key|Digit)/, "") : event.key.toUpperCase();
  return key === "Y" ? "Shift+Z" : `${event.shiftKey ? "Shift+" : ""}${key}`;
}
