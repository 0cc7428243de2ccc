/** The HTML of the list, and of the window that an editor starts in. */

import { basename, join } from "node:path";

import { type Folder, pathInUrl } from "./folder.js";

function escaped(text: string): string {
  return text.replace(/[&<>"]/g, (sign) => `&#${sign.charCodeAt(0)};`);
}

function page(home: string, title: string, rest: string): string {
  return `<!doctype html>
<html lang="en">
<meta name="viewport" content="width=device-width">
<title>${escaped(title)}</title>
<link rel="icon" href="data:,">
<link rel="stylesheet" href="${home}.linmod/own/app/app.css">
${rest}
`;
}

export function listPage(folder: Folder, home: string): string {
  const name = basename(folder.root);
  const pages = folder.pages();
  const items = pages.map((path) => {
    const folders = path.slice(0, path.lastIndexOf("/") + 1);
    const label = `<span>${escaped(folders)}</span>${escaped(path.slice(folders.length))}`;
    return `<li><a href="${home}${escaped(pathInUrl(path))}">${label}</a>`;
  });
  const count = pages.length === 1 ? "1 page" : `${pages.length} pages`;
  const hint = pages.length ? `${count}. Choose one, then click and type.` : "This folder has no HTML pages.";
  return page(
    home,
    name,
    `<main class="list"><h1>${escaped(name)}</h1><p>${hint}</p><ul>${items.join("\n")}</ul></main>`,
  );
}

export function editorPage(folder: Folder, home: string, path: string): string {
  const setting = { home, path, source: `${home}.linmod/source/${pathInUrl(path)}`, file: join(folder.root, path) };
  const data = Object.entries({ ...setting, alone: folder.only ?? "" }).map(
    ([key, own]) => `data-${key}="${escaped(own)}"`,
  );
  const script = `<script type="module" src="${home}.linmod/own/app/main.js"></script>`;
  const module = `<link rel="preload" as="fetch" crossorigin href="${home}.linmod/own/linmod.wasm">`;
  return page(home, path, `${module}\n${script}\n<body class="editor" ${data.join(" ")}>`);
}
