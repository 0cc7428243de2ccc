import assert from "node:assert/strict";
import { test } from "node:test";

import { Authority, Client, changeBetween, Editor, LinmodError } from "linmod";

test("the caret says what it is in", () => {
  const editor = new Editor("<table><tr><td><OL><LI>😀 <A HREF=/t><B>tea</B></A></OL></table>");
  editor.setCaret(editor.find("tea")[0]);
  const { annotations, link, line, list, inTable } = editor.standing;
  assert.deepEqual(
    [annotations, link, line.type, list, inTable],
    [["link", "textStyle/bold"], "/t", "paragraph", "number", true],
  );
  const start = editor.nearestPosition(0);
  assert.deepEqual([editor.nextPosition(start), editor.previousPosition(start)], [start + 2, null]);
  assert.throws(() => editor.setCaret(start + 1), LinmodError);
  assert.throws(() => editor.setCaret(-1), TypeError);
});

test("a keystroke redraws its line alone", () => {
  const editor = new Editor("<div><p>a</p><p>b</p></div>");
  editor.draw();
  editor.setCaret(6);
  editor.perform({ op: "type", text: "c" });
  const { from, to, strokes } = editor.redraw();
  assert.deepEqual(
    [from, to, strokes.filter(({ kind }) => kind === "text"), editor.redraw()],
    [4, 7, [{ kind: "text", text: "bc" }], null],
  );
});

test("Changes carry edits to another copy", () => {
  const [one, other] = [new Editor("<P>a"), new Editor("<P>a")];
  one.setCaret(2);
  for (const text of ["😀", "b"]) {
    one.perform({ op: "type", text });
    other.apply(one.takeChange());
  }
  other.apply(changeBetween(other.text, "<p>a😀b c"));
  assert.equal(other.text, "<P>a😀b c");
  assert.throws(() => new Editor("<P>x").apply(changeBetween("<P>a", "<P>b")), LinmodError);
});

test("clients agree through an authority that restarts, and a conflict is handed back", () => {
  let authority = new Authority("<P CLASS=x>ab");
  const clients = [1, 2].map((author) => new Client(authority.join(author)));
  const round = (...edits) => {
    const messages = clients.map((client, index) => {
      client.setCaret(edits[index][0]);
      client.perform({ op: "type", text: edits[index][1] });
      return client.send();
    });
    const broadcasts = messages.map((message, index) => authority.receive(index + 1, message)).filter(Boolean);
    authority = new Authority({ state: authority.state() });
    return clients.map((client) => broadcasts.reduce((sum, own) => sum + client.receive(own), 0));
  };
  assert.deepEqual(round([1, "1"], [3, "2"]), [0, 0]);
  assert.deepEqual(round([{ from: 2, to: 4 }, "c"], [{ from: 2, to: 4 }, "d"]), [0, 1]);
  assert.deepEqual(
    [authority.text, ...clients.map((own) => own.text)],
    ["<P CLASS=x>1c2", '<p class="x">1c2</p>', '<p class="x">1c2</p>'],
  );
  assert.throws(() => authority.receive(1, "{}"), LinmodError);
});
