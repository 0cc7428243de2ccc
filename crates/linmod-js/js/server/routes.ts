/**
 * What the server answers. Under `/TOKEN/` it mirrors the folder, so that a page's relative addresses work. There a
 * page's own address gives its editor. `.linmod/` has our own files, and no file of the folder can have that name.
 */

import { timingSafeEqual } from "node:crypto";
import { createReadStream, readFileSync, realpathSync } from "node:fs";
import type { IncomingMessage, RequestListener, ServerResponse } from "node:http";
import { extname, join } from "node:path";
import { buffer } from "node:stream/consumers";
import { pipeline } from "node:stream/promises";

import { type Folder, fileUnder } from "./folder.js";
import { editorPage, listPage } from "./pages.js";
import { save, versionOf } from "./saving.js";

const OWN_FILES = realpathSync.native(join(__dirname, "../../browser"));
const MOST_BYTES = 64 << 20;

/** A browser finds the types of images, fonts and films by itself. */
const TYPES: Record<string, string> = {
  ".css": "text/css",
  ".htm": "text/html",
  ".html": "text/html",
  ".svg": "image/svg+xml",
};
const OWN_TYPES: Record<string, string> = { ...TYPES, ".js": "text/javascript", ".wasm": "application/wasm" };

/** A file of the folder runs nothing, and asks nothing of any other site, to which it could give its own address. */
const INERT =
  "sandbox; default-src 'self' data:; style-src 'self' 'unsafe-inline'; script-src 'none'; frame-ancestors 'self'";

class Refusal extends Error {
  constructor(
    readonly status: number,
    message: string,
  ) {
    super(message);
  }
}

interface Exchange {
  request: IncomingMessage;
  response: ServerResponse;
  folder: Folder;
  /** The origin and the token, with a slash at the end. */
  home: string;
}

export function handler(folder: Folder, token: string): RequestListener {
  return async (request, response) => {
    response.setHeader("Referrer-Policy", "same-origin").setHeader("Content-Security-Policy", INERT);
    response.setHeader("Cache-Control", "no-store").setHeader("Cross-Origin-Resource-Policy", "same-origin");
    try {
      const home = `${originOf(request)}/${token}/`;
      const [path = ""] = (request.url ?? "").split("?");
      if (startsWith(path, `/${token}/`)) {
        await route({ request, response, folder, home }, decoded(path.slice(token.length + 2)));
      } else if (request.method === "GET" && startsWith(request.headers.referer ?? "", home)) {
        // A page's address that starts with a slash has the token only in its referrer.
        response.writeHead(307, { Location: home + path.slice(1) }).end();
      } else {
        throw new Refusal(403, "Use the whole address that linmod-edit has printed. It is new at each start.");
      }
    } catch (error) {
      if (response.headersSent) return void response.destroy();
      response.writeHead(error instanceof Refusal ? error.status : 500, {
        "Content-Type": "text/plain; charset=utf-8",
      });
      response.end((error as Error).message);
    }
  };
}

/** Refuses another site's requests, and those for another name that has been pointed at this machine. */
function originOf({ headers: { host, origin }, method, socket }: IncomingMessage): string {
  const isOurs = ["127.0.0.1", "localhost"].some((name) => host === `${name}:${socket.localPort}`);
  const isFromUs = origin === `http://${host}` || (origin === undefined && method === "GET");
  if (!isOurs || !isFromUs) throw new Refusal(403, "The request's Host or Origin is not this editor's.");
  return `http://${host}`;
}

function startsWith(text: string, secret: string): boolean {
  const given = Buffer.from(text.slice(0, secret.length));
  const wanted = Buffer.from(secret);
  return given.length === wanted.length && timingSafeEqual(given, wanted);
}

function decoded(path: string): string {
  try {
    return decodeURIComponent(path);
  } catch {
    throw new Refusal(400, "The address is malformed.");
  }
}

function found(file: string | undefined): string {
  if (!file) throw new Refusal(404, "There is no such file.");
  return file;
}

async function route(exchange: Exchange, path: string): Promise<void> {
  const { request, response, folder, home } = exchange;
  const [, part, rest = ""] = /^\.linmod\/(source|own)\/(.*)/s.exec(path) ?? [];
  if (part === "source" && request.method === "PUT") return write(exchange, found(folder.page(rest)));
  if (request.method !== "GET") throw new Refusal(405, "Only a page can be written.");
  if (part === "source") return sendSource(response, 200, found(folder.page(rest)));
  if (part === "own") return send(response, found(fileUnder(OWN_FILES, rest)), OWN_TYPES);

  const isForWindow = (request.headers["sec-fetch-dest"] ?? "document") === "document";
  if (path === "") return sendOwn(exchange, listPage(folder, home));
  if (isForWindow && folder.page(path)) return sendOwn(exchange, editorPage(folder, home, path));
  return send(response, found(folder.file(path)), TYPES);
}

/** The page's frame has this policy too. */
function sendOwn({ response, home }: Exchange, html: string): void {
  const policy = [
    "default-src * data: 'unsafe-inline'",
    `script-src ${home}.linmod/own/ 'wasm-unsafe-eval'`,
    "connect-src 'self'; frame-src 'self'; object-src 'none'; form-action 'none'; frame-ancestors 'none'",
  ];
  response
    .setHeader("Content-Security-Policy", policy.join("; "))
    .setHeader("Cross-Origin-Opener-Policy", "same-origin");
  response.setHeader("Content-Type", "text/html; charset=utf-8").end(html);
}

function send(response: ServerResponse, file: string, types: Record<string, string>): Promise<void> {
  response.setHeader("Content-Type", types[extname(file).toLowerCase()] ?? "application/octet-stream");
  if (types === OWN_TYPES) response.setHeader("Cache-Control", "private, max-age=86400");
  return pipeline(createReadStream(file), response);
}

function sendSource(response: ServerResponse, status: number, file: string): void {
  const content = readFileSync(file);
  response.writeHead(status, { "Content-Type": "application/octet-stream", ETag: versionOf(content) }).end(content);
}

/** If the file has changed, the answer is its present content. */
async function write({ request, response }: Exchange, file: string): Promise<void> {
  const { "content-length": length, "if-match": expected } = request.headers;
  if (!expected || !(Number(length) <= MOST_BYTES))
    throw new Refusal(400, "A save needs If-Match, and at most 64 MiB.");
  const content = await buffer(request);
  if (save(file, content, expected)) response.writeHead(204, { ETag: versionOf(content) }).end();
  else sendSource(response, 412, file);
}
