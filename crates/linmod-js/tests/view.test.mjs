import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { after, afterEach, test } from "node:test";

import { afterRandomKeys, clickAt, frameOf, host, launch, press } from "./support.mjs";

const browser = await launch();
const { page, folder, errors, stop } = await host(browser);
const devtools = await page.context().newCDPSession(page);
page.setDefaultTimeout(10_000);
after(() => browser.close().then(stop));
afterEach(() => assert.deepEqual(errors.splice(0), []));

const mount = (html, options) => page.evaluate((given) => mount(...given), [html, options]);
const text = () => page.evaluate(() => view.text);
const control = (name) => page.getByRole("button", { name, exact: true });
const pressed = (name) => page.getByRole("button", { name, exact: true, pressed: true });

/** Clicks at the bar in `place`, and then acts. Undo has to bring back the bytes. */
function check(name, html, place, act, expected, options) {
  test(name, async () => {
    await mount(html, options);
    if (place) await clickAt(page, place);
    await (typeof act === "string" ? press(page, act) : act());
    assert.equal(await text(), expected);
    await page.evaluate(() => view.focus());
    await press(page, "Control+z ".repeat(8));
    assert.equal(await text(), html);
  });
}

const TEA = "<P CLASS=a>Caf&eacute; and <A HREF=/t>grey</A> tea</P>\n<P>Jam</P>";
const tea = (old, current) => TEA.replace(old, current);
const TABLE = "<table><tr><td>a</td><td>b</td></tr><tr><td>c</td><td>d</td></tr></table>";

check("typing changes only its bytes", TEA, "gr|ey", '"e<"', tea("grey", "gre&lt;ey"));
check("a space at the end of a line stays", TEA, "Jam|", '" pot "', tea("Jam", "Jam pot "));
check("arrows move the caret", TEA, "|Jam", 'ArrowRight ArrowRight "x" Home "y"', tea("Jam", "yJaxm"));
check("keys select", TEA, "|Jam", 'Shift+End "Honey"', tea("Jam", "Honey"));
check("a selection grows backwards", TEA, "Jam|", 'Shift+ArrowLeft Control+b Shift+ArrowLeft "x"', tea("Jam", "Jx"));
check(
  "a double click selects a word",
  TEA,
  null,
  () => clickAt(page, "a|nd", { clickCount: 2 }).then(() => press(page, '"or"')),
  tea("and", "or"),
);
check(
  "a triple click selects one line",
  "<h1>Tea</h1><p>Jam</p>",
  null,
  () => clickAt(page, "T|ea", { clickCount: 3 }).then(() => press(page, '"x"')),
  "<h1>x</h1><p>Jam</p>",
);
check(
  "a drag selects",
  "<p>abc</p><p>def</p>",
  null,
  async () => {
    await frameOf(page)
      .getByText("abc")
      .hover({ position: { x: 0, y: 5 } });
    await page.mouse.down();
    const { x, y } = await frameOf(page).getByText("def").boundingBox();
    // Playwright's own move waits for a timer in each frame, and the page's has none.
    await devtools.send("Input.dispatchMouseEvent", {
      type: "mouseMoved",
      x: x + 200,
      y: y + 5,
      button: "left",
      buttons: 1,
    });
    await page.mouse.up();
    await press(page, '"x"');
  },
  "<p>x</p>",
);
check("all is selected", "<p>abc</p><p>def</p>", "a|bc", 'Control+a "x"', "<p>x</p>");
check(
  "Enter splits, and a new line takes text",
  TEA,
  "Jam|",
  'Enter "a" Enter Enter ArrowUp "b"',
  `${TEA}\n<P>a</P>\n<P>b</P>\n<P></P>`,
);
check("Shift+Enter breaks the line", TEA, "Jam|", 'Shift+Enter "a"', tea("Jam", "Jam<br>a"));
check("Backspace joins", TEA, "|Jam", "Backspace", tea("</P>\n<P>", ""));
check("words are deleted", TEA, "tea|", "Control+Backspace Home Delete", tea("tea", "").replace("Caf", "af"));
check(
  "undo and redo",
  TEA,
  "Jam|",
  '"s" Enter Control+z Control+z Control+Shift+z Control+z Control+y "!"',
  tea("Jam", "Jams!"),
);
check(
  "an empty cell takes text",
  "<table border><tr><td width=50></td><td>b</td></tr></table>",
  null,
  () =>
    frameOf(page)
      .locator("td")
      .first()
      .click()
      .then(() => press(page, '"ab"')),
  "<table border><tr><td width=50>ab</td><td>b</td></tr></table>",
);
check("an empty page takes text", "", null, '"a"', "<p>a</p>");
check("a button takes a space", "<p>x</p><button>ab</button>", "a|b", '" c"', "<p>x</p><button>a cb</button>");
check(
  "a summary takes a space",
  "<details><summary>ab</summary>c</details>",
  "a|b",
  '" c"',
  "<details><summary>a cb</summary>c</details>",
);

check(
  "shortcuts format",
  TEA,
  "Jam|",
  'Control+i "a" Control+i Control+e "b"',
  tea("Jam", "Jam<i>a</i><code>b</code>"),
);
check(
  "a button formats, and shows that",
  TEA,
  "|Jam",
  async () => {
    await press(page, "Shift+End");
    await control("Bold").click();
    await pressed("Bold").waitFor();
    await clickAt(page, "gr|ey");
    await pressed("Link").waitFor();
    assert.equal(await pressed("Bold").count(), 0);
  },
  tea("Jam", "<b>Jam</b>"),
);
check(
  "the toolbar works by keyboard",
  TEA,
  "|Jam",
  'Shift+End Escape Home ArrowRight ArrowRight ArrowRight Enter Escape End "s"',
  tea("Jam", "<b>Jams</b>"),
);
check(
  "the kind of block changes",
  TEA,
  "J|am",
  () => page.getByLabel("Kind of block").selectOption("Heading 2"),
  tea("<P>Jam</P>", "<h2>Jam</h2>"),
);
check("a link is made", TEA, "|Jam", 'Shift+End Control+k "/j?a&b" Enter', tea("Jam", '<a href="/j?a&amp;b">Jam</a>'));
check("a link is changed", TEA, "gr|ey", 'Control+k "/new" Enter "x"', tea("/t>gr", "/new>grx"));
check(
  "a link is removed",
  TEA,
  "gr|ey",
  () =>
    control("Link")
      .click()
      .then(() => control("Remove link").click()),
  tea("<A HREF=/t>grey</A>", "grey"),
);
check("a list is made", "<p>a</p>", "a|", () => control("Numbered list").click(), "<ol><li><p>a</p></li></ol>");
check(
  "Tab indents",
  "<ul><li>a</li><li>b</li></ul>",
  "b|",
  "Tab Shift+Tab Tab",
  "<ul><li>a<ul><li>b</li></ul></li></ul>",
);
check(
  "a row is added",
  TABLE,
  "a|",
  () =>
    control("Table")
      .click()
      .then(() => control("Insert row below").click()),
  TABLE.replace("</tr>", "</tr><tr><td></td><td></td></tr>"),
);
check(
  "a column goes with its col",
  TABLE.replace("<tr>", "<col id=x><col id=y><tr>"),
  "a|",
  async () => {
    await control("Table").click();
    await control("Delete column").click();
    assert.deepEqual(
      await page.evaluate(() => [...shown.querySelectorAll("col, td")].map((own) => own.id + own.textContent)),
      ["y", "b", "d"],
    );
  },
  "<table><col id=y><tr><td>b</td></tr><tr><td>d</td></tr></table>",
);
for (const around of ["<p>a ¤</p>", "<figure>¤<figcaption>a</figcaption></figure>"]) {
  check(
    `an image is changed in ${around}`,
    around.replace("¤", "<IMG SRC=cup.svg ALT='Cup' WIDTH=40>"),
    null,
    async () => {
      await frameOf(page).getByAltText("Cup").click();
      await control("Image").click();
      await press(page, '"pot.svg" Tab "A pot" Enter');
    },
    around.replace("¤", "<IMG SRC=pot.svg ALT='A pot' WIDTH=40>"),
  );
}

const compose = async (...steps) => {
  for (const text of steps.slice(0, -1))
    await devtools.send("Input.imeSetComposition", { text, selectionStart: text.length, selectionEnd: text.length });
  await devtools.send("Input.insertText", { text: steps.at(-1) });
};
check(
  "an input method types",
  TEA,
  "gr|ey",
  () => compose("ち", "ちゃ", "茶").then(() => press(page, '"x"')),
  tea("grey", "gr茶xey"),
);
check(
  "an input method replaces lines",
  "<p>ab</p><p>cd</p>",
  "a|b",
  async () => {
    await press(page, "Shift+ArrowDown");
    await compose("ち", "茶");
    assert.equal(await page.evaluate(() => shown.body.innerHTML), "<p>a茶d</p>");
  },
  "<p>a茶d</p>",
);
check(
  "an input method fills an empty line",
  "<p>a</p>",
  "a|",
  () =>
    press(page, "Enter")
      .then(() => compose("ち", "茶"))
      .then(() => compose("é", "é")),
  "<p>a</p><p>茶é</p>",
);
check(
  "an input method takes up a word",
  "<p>tee</p>",
  "tee|",
  async () => {
    await devtools.send("Input.imeSetComposition", {
      text: "tea",
      selectionStart: 3,
      selectionEnd: 3,
      replacementStart: 0,
      replacementEnd: 3,
    });
    await compose("tea");
  },
  "<p>tea</p>",
);

const paste = async (types) => {
  await page.evaluate((types) => navigator.clipboard.write([new ClipboardItem(types)]), types);
  await press(page, "Control+v");
};
check(
  "pasted HTML is cleaned",
  TEA,
  "Jam|",
  () => paste({ "text/html": "<b onclick=x class=y>s</b><script>z</script>" }),
  tea("Jam", "Jam<b>s</b>"),
);
check("pasted text stays text", TEA, "Jam|", () => paste({ "text/plain": "<b>" }), tea("Jam", "Jam&lt;b&gt;"));
check(
  "what is cut is pasted with its markup",
  '<p>a <a href="x.html" class="y">b</a></p><p>c</p>',
  "|a ",
  async () => {
    await press(page, "Shift+End Control+x Control+End Control+v");
    const copied = await page.evaluate(async () =>
      (await (await navigator.clipboard.read({ unsanitized: ["text/html"] }))[0].getType("text/html")).text(),
    );
    assert.equal(copied, '<p>a <a href="x.html" class="y">b</a></p>');
  },
  '<p></p><p>ca <a href="x.html" class="y">b</a></p>',
);

const TEMPLATE = "{% if a %}<p>Hi {{ name }}, tea</p>{% endif %}";
check(
  "code is shown, and the text beside it is edited",
  TEMPLATE,
  "|, tea",
  async () => {
    assert.deepEqual(await frameOf(page).locator("linmod-code").allTextContents(), [
      "{% if a %}",
      "{{ name }}",
      "{% endif %}",
    ]);
    await press(page, '"!"');
  },
  TEMPLATE.replace(",", "!,"),
);
check(
  "a refusal is said at its place",
  TEMPLATE,
  null,
  async () => {
    const code = frameOf(page).getByText("{% endif %}");
    await code.click();
    await press(page, "Backspace");
    assert.match(await page.getByRole("alert").textContent(), /^Not done\. The edit would .*\.$/);
    const [said, place] = [await page.getByRole("alert").boundingBox(), await code.boundingBox()];
    assert.ok(Math.abs(said.y - place.y) < 50 && said.x < place.x + place.width);
  },
  TEMPLATE,
);
check(
  "a field is not filled in",
  "<p>a <input type=checkbox></p>",
  null,
  async () => {
    await frameOf(page).getByRole("checkbox").click();
    assert.equal(await frameOf(page).getByRole("checkbox").isChecked(), false);
  },
  "<p>a <input type=checkbox></p>",
);

test("code between items is not removed in silence", async () => {
  await mount("<ul>{% for a in b %}<li>a</li>{% endfor %}</ul>");
  await frameOf(page).getByText("{% endfor %}").click();
  await press(page, "Delete");
  assert.match(await page.getByRole("alert").textContent(), /^Not done/);
});

test("a page that only its scripts would show says so", async () => {
  await mount("<div style='display: none'>Tea</div><p></p>");
  assert.match(await page.getByRole("alert").textContent(), /hides all its text/);
});

test("no script runs, and no link is followed", async () => {
  const run = "top.ran = true";
  await mount(`<meta http-equiv=refresh content="0;url=index.html"><script>${run}</script><body onload="${run}"><img src=x onerror="${run}">
    <svg onload="${run}"><script>${run}</script></svg><iframe srcdoc="<script>${run}</script>"></iframe>
    <p onclick="${run}"><a href="javascript:${run}">one</a> <a href=index.html>two</a>`);
  for (const place of ["o|ne", "t|wo"]) await clickAt(page, place);
  await press(page, '"x"');
  assert.deepEqual(await page.evaluate(() => [window.ran, view.text.includes(">txwo<")]), [undefined, true]);
});

test("the toolbar and the page keep their own styles, in a narrow window", async () => {
  await page.setViewportSize({ width: 320, height: 500 });
  await mount("<style>* { color: red; font-size: 40px }</style><p>Tea");
  await frameOf(page).getByText("Tea").waitFor();
  const boxes = await page
    .getByRole("toolbar")
    .locator("button, select")
    .evaluateAll((all) =>
      all.map((own) => [
        own.ariaLabel,
        own.getBoundingClientRect().right <= 320,
        own.offsetHeight,
        getComputedStyle(own).color,
      ]),
    );
  await page.setViewportSize({ width: 1280, height: 720 });
  assert.equal(boxes.length, 13);
  for (const [label, ...look] of boxes)
    assert.deepEqual([label.length > 0, ...look], [true, true, 32, "rgb(31, 36, 48)"]);
});

test("the caret stays in sight", async () => {
  await mount("<p>a");
  await press(page, "Enter ".repeat(40));
  await page.waitForFunction(
    () => shown.body.lastElementChild.getBoundingClientRect().top < shown.defaultView.innerHeight,
  );
});

test("after any keys, the DOM is a fresh drawing, and undo gives the bytes", async () => {
  const untidy = `<div id=a>bare <i class=icon></i><b>bo<i>l</b>d</i><hr>😀<p id=b><a id=c></a>x<br>y<!--c--></p><pre>a\nb</pre></div>
    <ol start=3><li value=4>a<ul><li>b</ul><li></ol><figure><img src=cup.svg width=9></figure><dl><dt>t<dd>d</dl><svg></svg>z`;
  const pages = [
    readFileSync(join(folder, "index.html"), "utf8"),
    untidy,
    `${TEMPLATE}<ul>{% for a in b %}<li>x{{ a }}</li>{% endfor %}</ul>`,
  ];
  for (let seed = 0; seed < Number(process.env.LINMOD_CASES ?? 18); seed++) {
    const html = pages[seed % pages.length];
    await mount(html);
    const { keys, followed, fresh } = await afterRandomKeys(page, seed, 40);
    assert.equal(followed, fresh, `seed ${seed}: ${keys}`);
    await page.evaluate(() => {
      while (view.editor.undo());
    });
    assert.equal(await text(), html, `seed ${seed}: ${keys}`);
  }
});
