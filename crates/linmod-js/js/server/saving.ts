/** Replacing a file whole or not at all. */

import { createHash, randomBytes } from "node:crypto";
import * as fs from "node:fs";
import { dirname, join } from "node:path";

export function versionOf(content: Uint8Array): string {
  return `"${createHash("sha256").update(content).digest("hex")}"`;
}

/** Returns `false`, and writes nothing, if the file is no longer of the version `expected`. */
export function save(file: string, content: Uint8Array, expected: string): boolean {
  const isAsExpected = (): boolean => versionOf(fs.readFileSync(file)) === expected;
  if (!isAsExpected()) return false;
  if (versionOf(content) === expected) return true;
  const { mode, uid, gid, nlink } = fs.statSync(file);
  fs.accessSync(file, fs.constants.W_OK);
  if ((mode & 0o222) === 0) throw new Error("the file is read-only");
  if (nlink > 1) throw new Error("the file has other hard links, which would keep the old text");

  const temporary = join(dirname(file), `.linmod-${randomBytes(8).toString("hex")}`);
  const descriptor = fs.openSync(temporary, "wx", 0o600);
  try {
    try {
      fs.writeFileSync(descriptor, content);
      fs.fchownSync(descriptor, uid, gid);
      fs.fchmodSync(descriptor, mode);
      fs.fsyncSync(descriptor);
    } finally {
      fs.closeSync(descriptor);
    }
    if (!isAsExpected()) return false;
    fs.renameSync(temporary, file);
    return true;
  } finally {
    fs.rmSync(temporary, { force: true });
  }
}
