/** The editor's window for one file. */

import { keyOf } from "../view/actions.js";
import { Bar } from "./bar.js";
import { Drafts } from "./drafts.js";
import { Session } from "./session.js";

const { home = "", path = "", source = "", file = "", alone } = document.body.dataset;
const bar = new Bar(path, alone ? null : home);
const session = new Session({ path, source }, bar, new Drafts(file));

bar.connect(session);
addEventListener("keydown", (event) => {
  if (keyOf(event) !== "S") return;
  event.preventDefault();
  void session.save();
});
addEventListener("beforeunload", (event) => session.isKept() || event.preventDefault());
addEventListener("pagehide", () => session.keep());
document.addEventListener("visibilitychange", () => (document.hidden ? session.keep() : session.catchUp()));

// The drafts of a file have one owner: the tab that was opened last.
navigator.locks
  .request(file, { steal: true }, async () => {
    await session.open();
    await new Promise(() => {});
  })
  .catch(() => session.giveUp());
