import assert from "node:assert/strict";
import { chmodSync, readdirSync, readFileSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { after, test } from "node:test";

import { clickAt, editorOf, frameOf, launch, press, serve, site } from "./support.mjs";

const browser = await launch();
after(() => browser.close());

/** Opens one page of a small site in the editor. */
async function open(t, path, files) {
  const folder = site(files);
  const [server, context] = [await editorOf(folder), await browser.newContext()];
  t.after(() => context.close().then(server.stop));
  context.setDefaultTimeout(15_000);
  const page = await context.newPage();
  page.on("dialog", (dialog) => dialog.accept());
  await page.goto(server.address + path);
  const file = join(folder, path);
  return {
    page,
    server,
    folder,
    file,
    read: () => readFileSync(file, "latin1"),
    shows: (state, on = page) => on.getByRole("status").getByText(state, { exact: true }).waitFor(),
    click: (name) => page.getByRole("button", { name, exact: true }).last().click(),
  };
}

const TEAS = "<p>Assam is malty.</p>\n\n<p>Sencha is grassy.</p>\n";

test("a folder lists its pages, and their styles and images load", async (t) => {
  const { page } = await open(t, "", { "a <&> é#.html": "<p>Odd name", ".hidden/x.html": "" });
  assert.deepEqual(await page.getByRole("link").allTextContents(), ["a <&> é#.html", "index.html", "menu/teas.html"]);
  await page.getByText("teas.html").click();
  await frameOf(page).getByText("Assam").waitFor();
  await page.waitForFunction(() => {
    const shown = document.querySelector("linmod-view").shadowRoot.querySelector("iframe").contentDocument;
    return shown.images[0].naturalWidth > 0 && getComputedStyle(shown.body).backgroundColor === "rgb(251, 247, 239)";
  });
  await page.getByText("Pages").click();
  await page.getByText("é#").click();
  await frameOf(page).getByText("Odd name").waitFor();
});

test("Ctrl+S saves the typed bytes, in the file's encoding and with its permissions", async (t) => {
  const html = "<meta charset=latin1>\r\n<P>Caf\xe9 <B>tea</B>\r\n";
  const { page, file, folder, read, shows } = await open(t, "a.html", { "a.html": Buffer.from(html, "latin1") });
  chmodSync(file, 0o640);
  await clickAt(page, "t|ea");
  await press(page, '"è茶"');
  await shows("Unsaved changes");
  await press(page, "Control+s");
  await shows("Saved");
  assert.deepEqual([read(), statSync(file).mode & 0o777], [html.replace("tea", "t\xe8&#33590;ea"), 0o640]);
  await press(page, "Control+z");
  await shows("Unsaved changes");
  await press(page, "Control+s");
  await shows("Saved");
  assert.deepEqual([read(), readdirSync(folder).filter((name) => name.startsWith("."))], [html, []]);
});

test("the pending changes are shown, and can be discarded", async (t) => {
  const { page, read, shows, click } = await open(t, "a.html", { "a.html": TEAS });
  await clickAt(page, "|malty");
  await press(page, '"very "');
  await click("Changes");
  await page.frameLocator("dialog iframe").getByRole("link", { name: "1 change" }).click();
  assert.match(await page.frameLocator("dialog iframe").locator("ins").last().textContent(), /very/);
  await click("Discard all");
  await click("Discard");
  await shows("Saved");
  assert.deepEqual([read(), await frameOf(page).getByText("very").count()], [TEAS, 0]);
});

test("another program's change is merged", async (t) => {
  const { page, file, read, shows } = await open(t, "a.html", { "a.html": TEAS });
  await clickAt(page, "|malty");
  writeFileSync(file, TEAS.replace("Sencha", "Matcha"));
  await press(page, '"very " Control+s');
  await shows("Saved");
  assert.equal(read(), TEAS.replace("Sencha", "Matcha").replace("malty", "very malty"));
  await frameOf(page).getByText("Matcha").waitFor();
});

for (const [choice, kept] of [
  ["Keep mine", ["salty"]],
  ["Keep the file's", ["br\xfbl\xe9"]],
  ["Keep both", ["salty", "br\xfbl\xe9"]],
]) {
  test(`a conflict waits for a choice: ${choice}`, async (t) => {
    const html = `<meta charset=latin1>\n${TEAS}`;
    const { page, file, read, shows, click } = await open(t, "a.html", { "a.html": html });
    const theirs = html.replace("malty", "br\xfbl\xe9").replace("Sencha", "Matcha");
    await clickAt(page, "|malty");
    writeFileSync(file, theirs, "latin1");
    await press(page, 'Delete "s" Control+s');
    await click("Not now");
    await shows("Unsaved changes");
    assert.equal(read(), theirs);
    await press(page, "Control+s");
    await page.getByLabel(choice).check();
    await click("Save");
    await shows("Saved");
    const lines = kept.map((word) => `<p>Assam is ${word}.</p>\n`).join("");
    assert.equal(read(), `<meta charset=latin1>\n${lines}\n<p>Matcha is grassy.</p>\n`);
  });
}

test("unsaved work survives a reload, a stopped server and another tab", async (t) => {
  const { page, server, folder, file, read, shows } = await open(t, "a.html", { "a.html": TEAS });
  await clickAt(page, "|malty");
  await press(page, '"very "');
  await page.reload();
  await shows("Unsaved changes");
  await server.stop();
  await clickAt(page, "|grassy");
  await press(page, '"so " Control+s');
  await page.getByText("linmod-edit has stopped").waitFor();

  writeFileSync(file, `<h1>Teas</h1>\n${TEAS}`);
  const again = await editorOf(folder);
  t.after(again.stop);
  const tab = await page.context().newPage();
  await tab.goto(`${again.address}a.html`);
  await page.getByText("open in another tab").waitFor();
  await tab.getByRole("button", { name: "Save" }).click();
  await shows("Saved", tab);
  assert.equal(read(), `<h1>Teas</h1>\n${TEAS.replace("malty", "very malty").replace("grassy", "so grassy")}`);
});

test("a save that fails says why, and keeps the work", async (t) => {
  const { page, file, read, shows } = await open(t, "a.html", { "a.html": TEAS });
  chmodSync(file, 0o444);
  await clickAt(page, "|malty");
  await press(page, '"x" Control+s');
  await page.getByText(/Not saved\. .*(read-only|permission)/).waitFor();
  await shows("Unsaved changes");
  assert.equal(read(), TEAS);
});

test("a page that cannot be edited says why", async (t) => {
  const { page } = await open(t, "a.html", { "a.html": "<div>".repeat(600) });
  await page.getByText(/cannot be edited.*nest/).waitFor();
});

test("no script runs, and the token reaches no other site", async (t) => {
  const other = await serve(site());
  t.after(other.stop);
  const leaky = (name) =>
    `<meta name=referrer content=unsafe-url><img src=${other.address}${name} referrerpolicy=unsafe-url>`;
  const { page, server } = await open(t, "a.html", {
    "a.html": `<head><link rel=stylesheet href=${other.address}link referrerpolicy=unsafe-url><link rel=stylesheet href=a.css><meta name=referrer content=unsafe-url>
      <script src=a.js></script>${leaky("head")}<p>Tea ${leaky("body")}<link rel=stylesheet href=${other.address}link referrerpolicy=unsafe-url>
      <iframe src=b.html></iframe><iframe srcdoc="${leaky("srcdoc")}"></iframe>
      <iframe src=${other.address}frame referrerpolicy=unsafe-url></iframe><object data=b.html></object>`,
    "a.css": `p { background: url(${other.address}css) }`,
    "a.js": `fetch("${other.address}script")`,
    "b.html": `${leaky("inner")}<script src=a.js></script>`,
    "c.svg": `<svg xmlns="http://www.w3.org/2000/svg"><script>fetch("${other.address}script")</script></svg>`,
  });
  await clickAt(page, "T|ea");
  await page.evaluate((src) => Object.assign(new Image(), { src }), `${other.address}host`);
  await page.waitForLoadState("networkidle");
  await page.goto(`${server.address}c.svg`, { waitUntil: "networkidle" });
  assert.deepEqual([...new Set(other.requests.map(({ url }) => url))].sort(), [
    "/body",
    "/css",
    "/head",
    "/host",
    "/link",
  ]);
  const token = new URL(server.address).pathname.slice(1, -1);
  assert.deepEqual(
    other.requests.filter((own) => JSON.stringify(own).includes(token)),
    [],
  );
});
