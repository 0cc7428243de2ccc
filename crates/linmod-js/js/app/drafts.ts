/** Unsaved work, kept in the browser. */

import type { Revision } from "./server.js";

export interface Draft {
  /** The file as it was when the work began. */
  base: Revision;
  bytes: Uint8Array;
}

const STORE = "drafts";

function settled<Result>(request: IDBRequest<Result>): Promise<Result> {
  return new Promise((resolve, reject) => {
    request.onsuccess = () => resolve(request.result);
    request.onerror = () => reject(request.error);
  });
}

/** The draft of one file. */
export class Drafts {
  #database: IDBDatabase | undefined;

  constructor(readonly file: string) {}

  async load(): Promise<Draft | undefined> {
    const opening = indexedDB.open("linmod-edit");
    opening.onupgradeneeded = () => opening.result.createObjectStore(STORE);
    this.#database = await settled(opening);
    return settled(this.#database.transaction(STORE).objectStore(STORE).get(this.file));
  }

  /** It has begun when this returns, so the window may close. `null` forgets the draft. */
  store(draft: Draft | null): Promise<unknown> {
    return new Promise((resolve, reject) => {
      if (!this.#database) throw new Error("the browser keeps no data");
      const transaction = this.#database.transaction(STORE, "readwrite");
      if (draft) transaction.objectStore(STORE).put(draft, this.file);
      else transaction.objectStore(STORE).delete(this.file);
      Object.assign(transaction, { oncomplete: resolve, onabort: reject }).commit();
    });
  }
}
