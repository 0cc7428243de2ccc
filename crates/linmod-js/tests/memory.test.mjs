import assert from "node:assert/strict";
import { test } from "node:test";

import { Authority, Editor, parse } from "linmod";

const FILLER = `<p>${"tea ".repeat(100_000)}`;

// The module calls out to make a string. A throw from there unwinds it as a trap does.
let isTrapping = false;
globalThis.TextDecoder = class extends TextDecoder {
  decode(bytes) {
    if (isTrapping && bytes?.length) throw new WebAssembly.RuntimeError("unreachable");
    return super.decode(bytes);
  }
};

/** Pushes all else out of the module. */
function crowd() {
  for (let count = 0; count < 90; count++) parse(FILLER);
}

function trap() {
  isTrapping = true;
  assert.throws(() => parse("<p>a").select("["), { name: "LinmodError", kind: "limit" });
  isTrapping = false;
}

for (const disturb of [crowd, trap]) {
  test(`a page goes on after a ${disturb.name}, with its nodes, its history and its open group`, () => {
    const input = Buffer.from("<P>See <A HREF=/t>our terms</A> now<P>Jam");
    const page = parse(input, { force: true });
    input.fill(0);
    const [first, second] = page.select("p");
    const added = second.insert("end", "<i>!</i>");
    page.replace("See our terms now", "See now");
    assert.throws(
      () =>
        page.group(() => {
          first.addClass("a");
          disturb();
          throw new Error("stop");
        }),
      /stop/,
    );
    disturb();
    added.text = "?";
    assert.deepEqual(
      [String(page), added.parent === second, page.warnings.length],
      ["<P>See now<P>Jam<i>?</i>", true, 1],
    );
    while (page.undo());
    assert.equal(String(page), "<P>See <A HREF=/t>our terms</A> now<P>Jam");
  });

  test(`an editor and an authority go on after a ${disturb.name}`, () => {
    const [editor, authority] = [new Editor("<P>a"), new Authority("<P>a")];
    editor.draw();
    editor.setCaret(2);
    editor.perform({ op: "type", text: "b" });
    for (let start = 1; start <= 600; start++) {
      const change = { start, transactions: [{ o: [2, ["", "x"], start + 2], a: 1 }] };
      authority.receive(1, JSON.stringify({ backtrack: 0, change }));
    }
    disturb();
    editor.perform({ op: "type", text: "c" });
    assert.deepEqual([editor.text, editor.redraw().to, editor.undo(), editor.text], ["<P>abc", null, true, "<P>a"]);
    assert.deepEqual([authority.text, authority.historyLength], [`<P>a${"x".repeat(600)}`, 601]);
  });
}

test("pages that are dropped, or that grow, take no more and more memory", () => {
  const loop = (count) => {
    for (let index = 0; index < count; index++) parse("<div></div>").selectOne("div").innerHtml = FILLER;
    return process.memoryUsage().rss;
  };
  const before = loop(30);
  assert.ok(loop(300) - before < 100e6);
});
