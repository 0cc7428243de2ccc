import { execSync, spawn } from "node:child_process";
import { once } from "node:events";
import { cpSync, mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { createServer } from "node:http";
import { tmpdir } from "node:os";
import { dirname, extname, join } from "node:path";
import { createInterface } from "node:readline";
import { fileURLToPath } from "node:url";

import { chromium } from "playwright-core";

export const PACKAGE = fileURLToPath(new URL("..", import.meta.url));
export const COMMAND = join(PACKAGE, "dist/node/server/main.js");

const scratch = mkdtempSync(join(tmpdir(), "linmod-"));
process.on("exit", () => rmSync(scratch, { recursive: true, force: true }));

/** A copy of the small site, with more files. */
export function site(files = {}) {
  const folder = join(mkdtempSync(join(scratch, "site-")), "site");
  cpSync(join(PACKAGE, "tests/site"), folder, { recursive: true });
  for (const [path, content] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, path)), { recursive: true });
    writeFileSync(join(folder, path), content);
  }
  return folder;
}

export function pagesIn(folder) {
  return readdirSync(folder, { recursive: true })
    .filter((name) => /\.x?html$/.test(name))
    .sort();
}

/** It can reach no other machine, whatever a page links to. */
export function launch() {
  const executablePath = execSync("which chromium chromium-browser google-chrome | head -1").toString().trim();
  const args = ["--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1", "--no-proxy-server"];
  return chromium.launch({ executablePath, args });
}

export async function editorOf(target, ...flags) {
  const child = spawn(process.execPath, [COMMAND, "--no-open", ...flags, target], {
    stdio: ["ignore", "pipe", "ignore"],
  });
  const [address] = await once(createInterface(child.stdout), "line");
  const stop = async () => child.exitCode === null && child.kill() && (await once(child, "exit"));
  return { address, stop };
}

/** A plain server of files, which notes each request. */
export async function serve(folder) {
  const types = {
    ".html": "text/html",
    ".xhtml": "text/html",
    ".js": "text/javascript",
    ".css": "text/css",
    ".svg": "image/svg+xml",
  };
  const requests = [];
  const server = createServer((request, response) => {
    requests.push({ url: request.url, ...request.headers });
    try {
      const content = readFileSync(join(folder, decodeURIComponent(new URL(request.url, "http://a").pathname)));
      response.setHeader("Content-Type", types[extname(request.url)] ?? "application/octet-stream").end(content);
    } catch {
      response.writeHead(404).end();
    }
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  const stop = () => server.close().closeAllConnections();
  return { address: `http://127.0.0.1:${server.address().port}/`, requests, stop };
}

/** A host's page in which `mount(html)` makes `view`, whose document is `shown`. */
export async function host(browser, options) {
  const folder = site({
    "host.html": `<!doctype html><style>button, svg, p { display: none !important }</style>
      <body style="margin: 0"><div id=box style="height: 100vh"></div><script type=module>
      import { View } from "./dist/view/index.js";
      window.View = View;
      window.mount = async (html, options) => {
        window.view?.destroy();
        window.view = new View(box, html, options);
        window.shown = box.firstChild.shadowRoot.querySelector("iframe").contentDocument;
        view.focus();
        await view.ready;
      };
      </script>`,
  });
  cpSync(join(PACKAGE, "dist/browser"), join(folder, "dist"), { recursive: true });
  const server = await serve(folder);
  const page = await browser.newPage({ permissions: ["clipboard-read", "clipboard-write"], ...options });
  const errors = [];
  page.on("pageerror", (error) => errors.push(error));
  await page.goto(`${server.address}host.html`);
  await page.waitForFunction(() => window.mount);
  return { page, folder, errors, ...server };
}

export function frameOf(page) {
  return page.frameLocator("linmod-view iframe");
}

/** Clicks in a phrase of the page, before the character that follows the bar. */
export async function clickAt(page, marked, options) {
  const point = await frameOf(page)
    .locator("body")
    .first()
    .evaluate((body, marked) => {
      const walker = document.createTreeWalker(body, NodeFilter.SHOW_TEXT);
      const phrase = marked.replace("|", "");
      while (walker.nextNode() && !walker.currentNode.data.includes(phrase));
      const [node, range] = [walker.currentNode, document.createRange()];
      const index = node.data.indexOf(phrase) + marked.indexOf("|");
      const isAtEnd = marked.endsWith("|");
      range.setStart(node, index - isAtEnd);
      range.setEnd(node, index - isAtEnd + 1);
      node.parentElement.scrollIntoView({ block: "nearest", behavior: "instant" });
      const [box, frame] = [range.getBoundingClientRect(), frameElement.getBoundingClientRect()];
      return [frame.left + (isAtEnd ? box.right - 1 : box.left + 1), frame.top + box.top + box.height / 2];
    }, marked);
  await page.mouse.click(...point, options);
}

/** Presses each of the keys. One in quotes is typed. */
export async function press(page, keys) {
  for (const [key, text] of keys.matchAll(/"([^"]*)"|\S+/g)) {
    await (text === undefined ? page.keyboard.press(key) : page.keyboard.type(text));
  }
}

export function seeded(seed) {
  let state = seed * 2654435761 + 1;
  return (count) => {
    state = (Math.imul(state, 1664525) + 1013904223) >>> 0;
    return Math.floor((state / 2 ** 32) * count);
  };
}

const KEYS =
  `a b Space Enter Enter Backspace Backspace Delete Shift+Enter ArrowLeft ArrowRight ArrowUp ArrowDown End Home
  Shift+ArrowRight Shift+ArrowDown Shift+ArrowUp Control+Backspace Control+b Control+i Control+z Control+z Control+Shift+z
  Control+Shift+8 Control+] Control+[ Control+x Control+c Control+v`.split(/\s+/);

/** Presses random keys in the host's view. Gives them, and the view's DOM beside that of a fresh view of its model. */
export async function afterRandomKeys(page, seed, count) {
  const random = seeded(seed);
  await page.evaluate((share) => {
    view.editor.setCaret(view.editor.nearestPosition(Math.floor(view.editor.length * share)));
    view.focus();
  }, random(1000) / 1000);
  const keys = Array.from({ length: count }, () => KEYS[random(KEYS.length)]).join(" ");
  await press(page, keys);
  const [followed, fresh] = await page.evaluate(() => {
    const other = document.body.appendChild(document.createElement("div"));
    const fresh = new View(other, view.editor);
    const both = [shown, other.firstChild.shadowRoot.querySelector("iframe").contentDocument].map(
      (own) => own.body.innerHTML,
    );
    fresh.destroy();
    return both;
  });
  return { keys, followed, fresh };
}
