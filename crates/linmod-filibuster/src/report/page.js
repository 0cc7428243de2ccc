"use strict";
// Logged text reaches the page through `append` and `textContent` alone, so it is never read as markup.
const log = JSON.parse(document.getElementById("log").textContent);
const QUIET_ROWS = 3; // Calls shown on each side of something that is open.
const BATCH = 200;
let budget = 1000; // Observations that open without a click.

function make(tag, className, ...children) {
  const element = document.createElement(tag);
  if (className) element.className = className;
  element.append(...children);
  return element;
}

function count(number, noun) {
  return `${number.toLocaleString("en")} ${noun}${number === 1 ? "" : "s"}`;
}

function time(nanoseconds) {
  if (nanoseconds < 1e6) return `${(nanoseconds / 1e3).toFixed(1)} µs`;
  return nanoseconds < 1e9 ? `${(nanoseconds / 1e6).toFixed(1)} ms` : `${(nanoseconds / 1e9).toFixed(2)} s`;
}

const root = { entries: [] };
const calls = new Map(log.calls);
for (const call of calls.values()) {
  call.entries = [];
  call.above = calls.get(call.parent) ?? root;
  call.above.entries.push(call);
}
for (const [index, observation] of log.observations.entries()) {
  Object.assign(observation, { id: `observation-${index + 1}`, above: calls.get(observation.call) ?? root });
  observation.above.entries.push(observation);
}
const failures = [...calls.values()].filter(call => ["failed", "panicked"].includes(call.outcome.kind));
for (const entry of [...log.observations, ...failures.slice(0, 20)]) {
  for (let step = entry; step && !step.matters; step = step.above) step.matters = true;
}
const hasThreads = new Set(log.calls.map(([, call]) => call.thread)).size > 1;

function observationRow(observation) {
  budget--;
  const title = make("div", "", make("span", "name", `${observation.observer} changed`), " ",
    make("span", "stack", `in ${observation.stack.join(" › ") || "unwatched code"} · seen at ${observation.phase} #${observation.number}`));
  const parts = observation.parts.map(([kind, text]) =>
    kind === "same" ? text : kind === "gap" ? make("span", "gap", `… ${text}`) : make(kind, "", text));
  return Object.assign(make("div", "observation", title, make("pre", "", ...parts)), { id: observation.id });
}

function result({ kind, value }) {
  if (kind === "returned") return value ? `→ ${value}` : "";
  return kind === "failed" ? `✗ ${value}` : kind === "panicked" ? "✗ panicked" : "unfinished";
}

function callRow(call) {
  const values = call.arguments.flatMap(([key, value], index) => [make("span", "key", `${index ? ", " : ""}${key}: `), value]);
  const summary = make("summary", "",
    make("span", "number", `#${call.number}`),
    make("span", "signature", make("span", "name", call.name), "(", ...values, ")"),
    make("span", call.outcome.kind === "returned" ? "result" : "result throw", result(call.outcome)),
    hasThreads && call.above === root ? make("span", "thread", call.thread) : "",
    make("span", "time", time(call.nanoseconds)));
  summary.title = call.module;
  const row = make("details", call.entries.length ? "call" : "call leaf", summary);
  const fill = () => {
    if (row.children.length > 1) return;
    const body = row.appendChild(make("div", "body"));
    // A row is cut to one line. Opened, it says in full what did not fit.
    const facts = [...call.arguments.map(([key, value]) => `${key}: ${value}`), result(call.outcome)];
    const isLong = facts.join().length > 100;
    if (isLong || !call.entries.length) body.append(make("p", "facts key", [call.module, ...facts].filter(Boolean).join("\n")));
    addRows(body, call.entries);
  };
  summary.addEventListener("click", fill);
  if (call.matters && call.entries.length && budget > 0) {
    row.open = true;
    fill();
  }
  return row;
}

// A button that stands for rows, and shows them a batch at a time.
function moreButton(entries) {
  const button = make("button", "", `… ${count(entries.length, "more row")}`);
  button.addEventListener("click", () => {
    budget = BATCH;
    const rest = entries.slice(BATCH);
    button.replaceWith(...entries.slice(0, BATCH).map(entryRow), ...(rest.length ? [moreButton(rest)] : []));
  });
  return button;
}

function entryRow(entry) {
  return entry.parts ? observationRow(entry) : callRow(entry);
}

function addRows(parent, entries) {
  // What was seen at a call's entry happened before that call.
  entries.sort((a, b) => a.number - b.number || (a.parts ? 0 : 1) - (b.parts ? 0 : 1));
  let quiet = [];
  const flush = () => {
    const isLong = quiet.length > 4 * QUIET_ROWS;
    if (isLong) parent.append(...quiet.slice(0, QUIET_ROWS).map(entryRow), moreButton(quiet.slice(QUIET_ROWS, -QUIET_ROWS)));
    parent.append(...(isLong ? quiet.slice(-QUIET_ROWS) : quiet).map(entryRow));
    quiet = [];
  };
  for (const entry of entries) {
    if (entry.matters && budget > 0) {
      flush();
      parent.append(entryRow(entry));
    } else {
      quiet.push(entry);
    }
  }
  flush();
}

addRows(document.getElementById("tree"), root.entries);
const summary = document.getElementById("summary");
summary.append([count(calls.size, "call"), count(log.observations.length, "observation"), count(failures.length, "throw")].join(" · "));
if (log.droppedCalls || log.droppedObservations) {
  const dropped = `${count(log.droppedCalls, "call")} and ${count(log.droppedObservations, "observation")}`;
  summary.append(" · ", make("strong", "", `the log was full: ${dropped} dropped`));
}
for (const observation of log.observations.slice(0, BATCH)) {
  const label = `#${observation.number} ${observation.observer} · ${observation.stack.at(-1) ?? "unwatched code"}`;
  document.getElementById("index").append(Object.assign(make("a", "", label), { href: `#${observation.id}` }));
}
