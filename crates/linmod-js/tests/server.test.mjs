import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { once } from "node:events";
import { lstatSync, readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { request } from "node:http";
import { join } from "node:path";
import { text } from "node:stream/consumers";
import { after, test } from "node:test";

import { COMMAND, editorOf, site } from "./support.mjs";

const folder = site({ ".env": "secret", ".git/a.html": "secret", "a.html": "<p>a", "notes.txt": "notes" });
writeFileSync(join(folder, "../outside.html"), "secret");
const LINKS = {
  "out.html": "../outside.html",
  up: "..",
  "dot.html": ".git/a.html",
  "in.html": "a.html",
  "notes.html": "notes.txt",
};
for (const [name, target] of Object.entries(LINKS)) symlinkSync(target, join(folder, name));
const server = await editorOf(folder, "--port", "0");
after(server.stop);
const { origin, pathname: home, port, hostname } = new URL(server.address);

/** Sends the path as it is given. */
async function ask(path, headers = {}, body = undefined, to = port) {
  const [response] = await once(
    request({ host: hostname, port: to, path, headers, method: body ? "PUT" : "GET" }).end(body),
    "response",
  );
  return { status: response.statusCode, version: response.headers.etag, text: await text(response) };
}

async function put(path, headers, body = "<p>b") {
  const { version = '"none"' } = await ask(`${home}.linmod/source/${path}`);
  return (await ask(`${home}.linmod/source/${path}`, { origin, "if-match": version, ...headers }, body)).status;
}

test("it prints an address on loopback, with a token", () => {
  assert.match(server.address, /^http:\/\/127\.0\.0\.1:\d+\/[0-9a-f]{48}\/$/);
});

test("each request needs the token, the Host and the Origin", async () => {
  const wrong = home.replace(/[0-9a-f]\/$/, "x/");
  assert.equal((await ask(`${home}cup.svg`)).status, 200);
  for (const [path, headers] of [
    ["/"],
    ["/cup.svg"],
    [`${wrong}cup.svg`],
    ["/cup.svg", { referer: origin + wrong }],
    [`${home}cup.svg`, { host: `other.test:${port}` }],
    [`${home}cup.svg`, { origin: "http://other.test" }],
    [`${home}cup.svg`, { origin: "null" }],
  ]) {
    const answer = await ask(path, headers);
    assert.deepEqual([answer.status, answer.text.includes(home)], [403, false], path);
  }
  assert.equal(await put("a.html", { origin: "http://other.test" }), 403);
  assert.equal((await ask(`${home}.linmod/source/a.html`, { "if-match": "x" }, "<p>b")).status, 403);
});

test("nothing outside the folder and no dot file is served or written", async () => {
  const outside = [
    "../outside.html",
    "%2e%2e/outside.html",
    "..%2foutside.html",
    "..%5coutside.html",
    "out.html",
    "up/outside.html",
  ];
  for (const path of [...outside, ".env", "%2eenv", ".git/a.html", "dot.html", "a.html%00", "css", "/etc/passwd"]) {
    for (const start of ["", ".linmod/source/", ".linmod/own/"])
      assert.equal((await ask(home + start + path)).status, 404, start + path);
    assert.equal(await put(path), 404, path);
  }
  assert.deepEqual([await put("notes.txt"), await put("notes.html"), await put("new.html")], [404, 404, 404]);
  assert.equal(readFileSync(join(folder, "../outside.html"), "utf8"), "secret");
});

test("a save needs the file's version and all of its bytes, and a link stays one", async () => {
  const read = () => readFileSync(join(folder, "a.html"), "utf8");
  const { version } = await ask(`${home}.linmod/source/a.html`);
  const headers = { origin, "if-match": version, "content-length": 100 };
  const cut = request({ host: hostname, port, path: `${home}.linmod/source/a.html`, method: "PUT", headers }).on(
    "error",
    () => {},
  );
  await new Promise((resolve) => cut.write("<p>half", resolve));
  cut.destroy();
  assert.deepEqual([await put("a.html", { "if-match": '"old"' }), read()], [412, "<p>a"]);
  assert.deepEqual(
    [await put("in.html"), read(), lstatSync(join(folder, "in.html")).isSymbolicLink()],
    [204, "<p>b", true],
  );
});

test("with one file, no other can be written", async (t) => {
  const single = await editorOf(join(folder, "a.html"), "--port", "0");
  t.after(single.stop);
  const own = new URL(single.address);
  const status = async (path) => (await ask(own.pathname.replace("a.html", path), {}, undefined, own.port)).status;
  assert.deepEqual(
    [await status("cup.svg"), await status(".linmod/source/a.html"), await status(".linmod/source/index.html")],
    [200, 200, 404],
  );
});

test("mistakes are named", () => {
  for (const [words, status, message] of [
    [[], 2, /one file or one folder/],
    [["--port", "x", folder], 2, /x is no port/],
    [["--opn", folder], 2, /Unknown option/],
    [["missing.html"], 1, /no such file/],
    [[join(folder, ".env")], 1, /leading dot/],
    [["--port", port, folder], 1, /in use/],
  ]) {
    const done = spawnSync(process.execPath, [COMMAND, "--no-open", ...words], { encoding: "utf8" });
    assert.equal(done.status, status);
    assert.match(done.stderr, message);
  }
});
