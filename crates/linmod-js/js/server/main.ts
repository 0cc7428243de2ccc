#!/usr/bin/env node
/** The command `linmod-edit`: its arguments, its port and the browser. */

import { spawn } from "node:child_process";
import { createHash, randomBytes } from "node:crypto";
import { once } from "node:events";
import { createServer, type Server } from "node:http";
import type { AddressInfo } from "node:net";
import { parseArgs } from "node:util";

import { Folder, pathInUrl } from "./folder.js";
import { handler } from "./routes.js";

const USAGE = `Edit HTML pages in a browser, and change only the bytes that you type.

Usage: linmod-edit [--no-open] [--port N] FILE|FOLDER

  --no-open  Only print the address
  --port N   Listen on this port; 0 takes any that is free`;

class WrongUsage extends Error {}

function options(): { target: string; port: number | undefined; opens: boolean } | undefined {
  const { values, positionals } = parseArgs({
    options: { "no-open": { type: "boolean" }, port: { type: "string" }, help: { type: "boolean", short: "h" } },
    allowPositionals: true,
  });
  if (values.help) return undefined;
  const [target] = positionals;
  if (target === undefined || positionals.length > 1) throw new WrongUsage("give one file or one folder");
  if (values.port !== undefined && !(/^\d+$/.test(values.port) && Number(values.port) < 65536)) {
    throw new WrongUsage(`${values.port} is no port`);
  }
  return { target, port: values.port === undefined ? undefined : Number(values.port), opens: !values["no-open"] };
}

/** A browser keeps unsaved work by port, so a folder gets the same one each time if it can. */
function portsFor(folder: Folder): number[] {
  const first = 20000 + (createHash("sha256").update(folder.root).digest().readUInt16BE() % 12000);
  return [first, first + 1, first + 2, 0];
}

async function listen(server: Server, [port, ...others]: number[]): Promise<void> {
  try {
    await once(server.listen(port, "127.0.0.1"), "listening");
  } catch (error) {
    if (others.length === 0) throw error;
    await listen(server, others);
  }
}

function openBrowser(address: string): void {
  const openers: Record<string, string[]> = { darwin: ["open"], win32: ["rundll32", "url.dll,FileProtocolHandler"] };
  const [program = "xdg-open", ...words] = openers[process.platform] ?? [];
  const opener = spawn(program, [...words, address], { stdio: "ignore", detached: true });
  opener
    .on("error", () => console.error("linmod-edit: no browser could be started; open the address yourself"))
    .unref();
}

async function main(): Promise<void> {
  const given = options();
  if (!given) return console.log(USAGE);
  const folder = new Folder(given.target);
  const token = randomBytes(24).toString("hex");
  const server = createServer(handler(folder, token));
  await listen(server, given.port === undefined ? portsFor(folder) : [given.port]);
  const address = `http://127.0.0.1:${(server.address() as AddressInfo).port}/${token}/${pathInUrl(folder.only ?? "")}`;
  console.log(address);
  console.error("Keep this address to yourself: it can change your files. Ctrl+C stops the editor.");
  if (given.opens) openBrowser(address);
  // A save is one synchronous step, so with a handler no signal can end the process in the middle of one.
  for (const signal of ["SIGINT", "SIGTERM", "SIGHUP"]) process.on(signal, () => process.exit());
}

main().catch((error: NodeJS.ErrnoException) => {
  const isUsage = error instanceof WrongUsage || error.code?.startsWith("ERR_PARSE_ARGS");
  console.error(`linmod-edit: ${error.message}${isUsage ? `\n\n${USAGE}` : ""}`);
  process.exit(isUsage ? 2 : 1);
});
