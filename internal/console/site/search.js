// Past calls: finding them, saving them, and printing what was said.

import { callPath, explain, get, request } from "./api.js";
import { row, stepThrough, tabStop } from "./board.js";
import { h, submitted, valuesOf } from "./dom.js";
import { choice, field } from "./parts.js";
import { changed, currentCall, isSupervisor, state } from "./state.js";
import { kindChoices } from "./words.js";

/** @import {Call, Page} from "./types.js" */

const pageSize = 50;

const blank = () => ({
  /** @type {Record<string, string>} */
  typed: {},
  query: "",
  /** @type {Call[]} */
  calls: [],
  next: "",
  phase: /** @type {"unasked" | "searching" | "done"} */ ("unasked"),
  failure: "",
});
let search = blank();
let transcript = { id: "", text: "" };

/** Leaves nothing of one user's for the next. */
export function forgetSearch() {
  search = blank();
  transcript = { id: "", text: "" };
}

/** @param {Record<string, string>} typed */
function queryOf(typed) {
  const digits = (typed.number ?? "").replace(/^\s*(\+1|1(?=\D))|\D/g, "");
  const isWhole = digits.length >= 10;
  const time = (/** @type {string | undefined} */ local) => local && new Date(local).toISOString();
  const parameters = {
    callback: isWhole && typed.number.trim(), words: `${isWhole ? "" : digits} ${typed.words ?? ""}`.trim(), kind: typed.kind,
    since: time(typed.since), until: time(typed.until), callback_due: typed.show,
  };
  return new URLSearchParams(Object.entries(parameters).flatMap(([name, value]) => (value ? [[name, value]] : []))).toString();
}

/** @param {Record<string, string>} typed */
function begin(typed) {
  const query = queryOf(typed);
  search = { ...blank(), typed, query, next: `/v1/calls?${query}&limit=${pageSize}` };
  void more();
}

/** Reads on until there is another page's worth, since the daemon looks through only so many calls at a time. */
async function more() {
  const mine = search;
  const wanted = mine.calls.length + pageSize;
  mine.phase = "searching";
  try {
    while (mine === search && mine.next && mine.calls.length < wanted) {
      changed();
      /** @type {Page} */
      const page = await get(mine.next, 60_000);
      mine.calls.push(...page.calls);
      mine.next = page.next ?? "";
    }
  } catch (error) {
    mine.failure = explain(error);
  }
  mine.phase = "done";
  changed();
}

export function searchPane() {
  if (search.phase === "unasked" && state.live) {
    begin({});
  }
  const { typed, next, phase, failure, query } = search;
  // The board's copy is the current one. Another may have ended since, so its row gives no waiting time.
  const calls = search.calls.map((call) => state.calls.get(call.id) ?? call);
  const stop = tabStop(calls);
  const found = `${calls.length}${next ? " or more" : ""} ${calls.length === 1 && !next ? "call" : "calls"}`;
  const oninput = (/** @type {Event} */ event) => { // an export is of what the form says, searched for or not
    search.query = queryOf(valuesOf(/** @type {HTMLFormElement} */ (event.currentTarget)));
    changed();
  };
  return h("div.board", {},
    h("form.search", { role: "search", onsubmit: (event) => begin(submitted(event)), oninput },
      field("Number, or part of one", "number", { type: "tel", value: typed.number, pattern: ".*\\d.*" }),
      field("Words", "words", { type: "search", value: typed.words, maxlength: 150 }),
      field("From", "since", { type: "datetime-local", value: typed.since }),
      field("Until", "until", { type: "datetime-local", value: typed.until }),
      choice("Kind", "kind", [["", "Any"], ...kindChoices], typed.kind),
      choice("Show", "show", [["", "All calls"], ["true", "Callbacks due"]], typed.show),
      h("div.buttons", {}, h("button.primary", {}, "Search"),
        isSupervisor() && [["csv", "CSV"], ["geojson", "GeoJSON"], ["jsonl", "JSON"]].map(([format, name]) =>
          h("a.button", { href: `/v1/export?${query}&format=${format}`, download: "", "aria-label": `Export these calls as ${name}` }, `↓ ${name}`)))),
    h("h2", { "aria-live": "polite" }, failure ? `✕ ${failure}` : phase === "done" ? found : "Searching…"),
    h("nav", { "aria-label": "Results", onkeydown: stepThrough }, calls.map((call) => row(call, call.id === stop))),
    next && h("div.buttons.more", {}, h("button", { type: "button", onclick: () => phase === "done" && more() }, "Show more")));
}

/** It is fetched afresh each time that it is opened, so that the audit trail has each printing. */
export function openTranscript() {
  const mine = (transcript = { id: state.route.item, text: "" });
  request(callPath(mine.id, "transcript")).then((response) => response.text()).catch(explain).then((text) => {
    mine.text = text;
    changed();
  }, () => {});
}

export function transcriptPage() {
  return h("section.transcript", { id: "call", tabindex: -1, "aria-label": "Transcript" },
    h("div.buttons", {},
      h("button.primary", { type: "button", onclick: () => print() }, "Print"),
      h("button", { type: "button", onclick: () => history.back() }, "Back")),
    currentCall()?.state !== "ended" && h("p.notice.warn", {}, "This call is not over. What is written from now on does not show here."),
    h("pre", {}, transcript.text));
}
