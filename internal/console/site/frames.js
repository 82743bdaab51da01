// A link's bytes as they pass, and the fields that were read from them.

import { explain, get } from "./api.js";
import { h } from "./dom.js";
import { panel, table, tag } from "./parts.js";
import { changed } from "./state.js";
import { clock, join, plain, titled } from "./words.js";

/** @import {Frame, LinkView, Screen} from "./types.js" */

const controls = "NUL SOH STX ETX EOT ENQ ACK BEL BS HT LF VT FF CR SO SI DLE DC1 DC2 DC3 DC4 NAK SYN ETB CAN EM SUB ESC FS GS RS US".split(" ");
const pollMs = 150;

/** @param {string} name */
const unwatched = (name) => ({
  name, askedAt: 0, isAsking: false, isPaused: false, failure: "",
  /** @type {LinkView} */
  view: { frames: [], bursts: [] },
  /** @type {Frame | undefined} one that is held in place of the latest */
  chosen: undefined,
});
let watch = unwatched("");

/** Each drawing asks again, and the status has the page drawn five times a second. */
function poll() {
  const mine = watch;
  if (mine.isAsking || mine.isPaused || Date.now() - mine.askedAt < pollMs) {
    return;
  }
  mine.isAsking = true;
  get(`/v1/links/${encodeURIComponent(mine.name)}/frames`).then((view) => {
    Object.assign(mine, { view, failure: "" });
  }, (error) => {
    mine.failure = explain(error);
  }).finally(() => {
    Object.assign(mine, { isAsking: false, askedAt: Date.now() });
    changed();
  });
}

/** @param {string} name */
export function linkWatch(name) {
  if (watch.name !== name) {
    watch = unwatched(name);
  }
  poll();
  const { frames, bursts } = watch.view;
  const shown = watch.chosen ?? frames.findLast((frame) => frame.screens);
  const set = (/** @type {Partial<typeof watch>} */ changes) => () => {
    Object.assign(watch, changes);
    changed();
  };
  return panel(`Link ${name}`,
    h("div.buttons", {},
      h("button", { type: "button", "aria-pressed": watch.isPaused, onclick: set({ isPaused: !watch.isPaused }) }, "Pause"),
      h("button", { type: "button", "aria-pressed": !watch.chosen, onclick: set({ chosen: undefined }) }, "Follow the latest spill"),
      h("span.failed", {}, watch.failure)),
    h("div.watch", {},
      h("div.frames", { role: "group", "aria-label": "Frames, newest first" }, frames.toReversed().map((frame) => h("button", {
        key: String(frame.number), type: "button", "aria-pressed": frame.number === shown?.number, onclick: set({ chosen: frame }),
      }, join(" ", clock(frame.at), titled(frame.type), frame.position), " ", frame.damaged && tag("Damaged", "urgent")))),
      h("div.frame", {}, shown ? [
        h("p", {}, h("b", {}, join(", ", titled(shown.type), shown.position && `position ${shown.position}`, clock(shown.at))), ": ", shown.verdict),
        shown.screens?.map(screen), shown.warnings?.map((warning) => h("p.notice.warn", {}, warning)),
      ] : h("p.empty", {}, "No spill has come since the daemon started.")),
      h("div.bytes", { tabindex: 0, role: "group", "aria-label": "Bytes, newest first" }, bursts.toReversed().map((burst) =>
        h("p", { key: `${burst.at} ${burst.sent}` }, h("b", {}, clock(burst.at), burst.sent ? " sent " : " read "), bytes(burst.hex))))));
}

/** @param {Screen} s */
function screen(s) {
  const fields = s.fields ?? [];
  const line = (/** @type {string} */ text, /** @type {number} */ i) => {
    const letters = [...text];
    let column = 0;
    const marked = fields.filter((f) => f.line === i + 1).sort((a, b) => a.from - b.from).flatMap((f) => {
      const from = Math.max(f.from - 1, column);
      const before = letters.slice(column, from).join("");
      column = Math.max(f.to, from);
      return [before, h("mark", { title: plain(f.holds), class: f.faulty && "faulty" }, letters.slice(from, column).join(""))];
    });
    return [h("span.quiet", {}, `${String(i + 1).padStart(2)} `), ...marked, `${letters.slice(column).join("")}\n`];
  };
  const columns = Math.min(Math.max(...s.lines.map((text) => text.length)), 132);
  return h("div.screen", {},
    h("div", {},
      h("pre", { tabindex: 0 }, h("span.quiet", {}, `   ${"1234567890".repeat(14).slice(0, columns)}\n`), s.lines.map(line)),
      h("p", {}, `Layout: ${s.layout ?? "none fits, so its values come from labels"}. It means: ${s.meaning}.`),
      s.warnings?.map((warning) => h("p.notice.warn", {}, warning))),
    fields.length > 0 && table("Fields", ["Field", "Line", "Columns", "Value"], fields.map((f, i) => ({
      key: String(i), cells: [plain(f.holds), f.line, `${f.from}–${f.to}`, [f.text, " ", f.faulty && tag("Not read", "urgent")]],
    }))));
}

/**
 * Printable bytes as they are, and the others by name or in hexadecimal.
 * @param {string} hex
 */
function bytes(hex) {
  const text = String.fromCharCode(...(hex.match(/../g) ?? []).map((pair) => parseInt(pair, 16)));
  return (text.match(/[ -~]+|[^ -~]+/g) ?? []).map((run) => (/^[ -~]/.test(run)
    ? run
    : h("span.control", {}, [...run].map((byte) => `‹${controls[byte.charCodeAt(0)] ?? byte.charCodeAt(0).toString(16).toUpperCase()}›`).join(""))));
}
