/** Reading and writing the file. */

export interface Revision {
  bytes: Uint8Array;
  /** What the server calls it. */
  version: string;
}

async function ask(source: string, request?: RequestInit): Promise<Response> {
  const stopped = "linmod-edit has stopped. Start it again, and open the address that it prints";
  const response = await fetch(source, request).catch(() => null);
  if (!response || response.status === 403) throw new Error(stopped);
  if (!response.ok && response.status !== 412) throw new Error((await response.text()).replace(/\.$/, ""));
  return response;
}

async function revisionOf(response: Response): Promise<Revision> {
  return { bytes: new Uint8Array(await response.arrayBuffer()), version: response.headers.get("ETag") ?? "" };
}

export async function read(source: string): Promise<Revision> {
  return revisionOf(await ask(source));
}

/** Gives the file as it then is: with these bytes, or as another program has left it since `base`. */
export async function write(source: string, bytes: Uint8Array, base: Revision): Promise<[Revision, isSaved: boolean]> {
  const response = await ask(source, { method: "PUT", body: bytes as BodyInit, headers: { "If-Match": base.version } });
  const revision = await revisionOf(response);
  return response.ok ? [{ ...revision, bytes }, true] : [revision, false];
}

export function areEqual(one: Uint8Array, other: Uint8Array): boolean {
  return indexedDB.cmp(one, other) === 0;
}
