// Real pages, from the folder that LINMOD_PAGES names.
import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { after, test } from "node:test";

import { afterRandomKeys, editorOf, frameOf, host, launch, pagesIn, press, site } from "./support.mjs";

const PAGES = process.env.LINMOD_PAGES;

/** The middle of a word that can be clicked, in the window. */
function placeInWord() {
  const frame = document.querySelector("linmod-view").shadowRoot.querySelector("iframe");
  const shown = frame.contentDocument;
  const [walker, range, all] = [shown.createTreeWalker(shown.body, NodeFilter.SHOW_TEXT), shown.createRange(), []];
  while (walker.nextNode()) all.push(walker.currentNode);
  for (const node of [...all.slice(all.length >> 1), ...all]) {
    const index = node.data.search(/\p{L}{2}/u) + 1;
    if (index === 0 || !node.parentElement.isContentEditable) continue;
    range.setStart(node, index);
    range.setEnd(node, index);
    if (!range.getClientRects()[0]) continue;
    shown.defaultView.scrollBy({ top: range.getClientRects()[0].top - 200, behavior: "instant" });
    const { left, top, height } = range.getClientRects()[0];
    const isOnTop = shown.elementFromPoint(left, top + height / 2) === node.parentElement;
    if (isOnTop) return [left, frame.getBoundingClientRect().top + top + height / 2];
  }
}

if (PAGES) {
  const copies = pagesIn(PAGES).map((name) => [`pages/${name}`, readFileSync(join(PAGES, name))]);
  const [browser, folder] = [await launch(), join(site(Object.fromEntries(copies)), "pages")];
  const server = await editorOf(folder, "--port", "0");
  after(() => browser.close().then(server.stop));

  test("typing into a word changes only those bytes, and undo gives the file back", async (t) => {
    const [page, names, refused] = [await browser.newPage(), pagesIn(folder), []];
    const saved = () =>
      press(page, "Control+s").then(() => page.getByRole("status").getByText("Saved", { exact: true }).waitFor());
    for (const name of names) {
      const read = () => readFileSync(join(folder, name), "latin1");
      const before = read();
      await page.goto(server.address + name);
      await page.locator("linmod-view, .empty").waitFor();
      const [reason] = await page.locator(".empty p").allTextContents();
      if (reason) {
        refused.push(`${name}: ${reason}`);
        continue;
      }
      await frameOf(page).locator("[role=textbox]").first().waitFor({ state: "attached" });
      const place = await page.evaluate(placeInWord);
      if (!place) {
        refused.push(`${name}: ${await page.getByRole("alert").getByText("hides all").textContent()}`);
        continue;
      }
      await page.mouse.click(...place);
      await press(page, '"qzq"');
      await saved();
      assert.ok(read() !== before && read().replace(/q\0?z\0?q\0?/, "") === before, `${name} has other changes`);
      await press(page, "Control+z");
      await saved();
      assert.ok(read() === before, `${name} has not come back`);
    }
    t.diagnostic(`${names.length - refused.length} of ${names.length} pages were edited. ${refused.join(" ")}`);
    assert.ok(refused.length <= names.length / 10, refused.join("\n"));
  });

  test("after any keys, the DOM is a fresh drawing", async (t) => {
    const { page, stop, errors } = await host(browser);
    t.after(stop);
    for (const [seed, name] of pagesIn(PAGES).entries()) {
      const bytes = readFileSync(join(PAGES, name));
      if (bytes.length > 200_000) continue;
      const mounting = page.evaluate(
        ([data, name]) => mount(Uint8Array.fromBase64(data), { name }),
        [bytes.toString("base64"), name],
      );
      if (
        await mounting.then(
          () => false,
          (error) => /LinmodError/.test(error) || assert.fail(error),
        )
      )
        continue;
      const { keys, followed, fresh } = await afterRandomKeys(page, seed, 25);
      assert.ok(followed === fresh, `${name}: ${keys}`);
      assert.deepEqual(errors, [], `${name}: ${keys}`);
    }
  });
}
