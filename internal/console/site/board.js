// The list of calls, in the order in which they need someone.

import { h } from "./dom.js";
import { unsent } from "./outbox.js";
import { tag, typed } from "./parts.js";
import { isMe, state } from "./state.js";
import { awaitsReply, groupOf, isBeingReached, isUnread, mostEnded, waitingSince } from "./triage.js";
import { address, clock, elapsed, isCallers, join, kind, nearby, number, place, standing, verdict } from "./words.js";

/** @import {View} from "./dom.js" */
/** @import {Group} from "./triage.js" */
/** @import {Call} from "./types.js" */

/** @type {[Group, string][]} */
const groups = [
  ["ringing", "Ringing"], ["texts", "Unassigned texts"], ["callbacks", "Callbacks due"],
  ["unfinished", "Unfinished"], ["active", "Active"], ["ended", "Just ended"],
];

/** @type {WeakMap<Call, {about: string, view: View}>} */
const drawn = new WeakMap();

export function board() {
  const byGroup = Map.groupBy(state.calls.values(), groupOf);
  const sorted = groups.map(([group, title]) => {
    const since = (/** @type {Call} */ call) => waitingSince(call) ?? "";
    const calls = (byGroup.get(group) ?? []).sort((a, b) => Date.parse(since(a)) - Date.parse(since(b)) || a.id.localeCompare(b.id));
    return { group, title, calls: group === "ended" ? calls.reverse().slice(0, mostEnded) : calls };
  }).filter(({ calls }) => calls.length > 0);
  const stop = tabStop(sorted.flatMap(({ calls }) => calls));
  // One flat list, so that a call keeps its element, and the focus, when it changes group.
  return h("nav.board", { "aria-label": "Calls", onkeydown: stepThrough },
    sorted.length === 0 && h("p.empty", {}, state.live ? "No calls." : ""),
    sorted.map(({ group, title, calls }) => [
      h("h2", { key: group, class: group }, title, " ", h("span.count", {}, calls.length)),
      calls.map((call) => row(call, call.id === stop, group)),
    ]));
}

/**
 * The one row that Tab stops at. The arrow keys reach the others.
 * @param {Call[]} calls
 */
export function tabStop(calls) {
  const focused = document.activeElement?.getAttribute("data-call");
  return [focused, state.route.item].find((id) => calls.some((call) => call.id === id)) ?? calls[0]?.id;
}

/** @param {KeyboardEvent} event */
export function stepThrough(event) {
  const rows = [.../** @type {HTMLElement} */ (event.currentTarget).querySelectorAll("a.row")];
  const at = rows.findIndex((element) => element === event.target);
  const next = rows[{ ArrowDown: at + 1, ArrowUp: at - 1, Home: 0, End: rows.length - 1 }[event.key] ?? -1];
  if (at >= 0 && next instanceof HTMLElement) {
    event.preventDefault();
    rows[at].setAttribute("tabindex", "-1");
    next.setAttribute("tabindex", "0");
    next.focus();
  }
}

/**
 * A row is built again only when something in it has changed.
 * @param {Call} call
 * @param {boolean} isStop
 * @param {Group} [group]  on the board; in a search it has none
 */
export function row(call, isStop, group) {
  const isOpen = state.route.item === call.id;
  const time = group && group !== "ended" ? elapsed(waitingSince(call)) : clock(call.started_at);
  const unread = Boolean(group) && isUnread(call);
  const hasUnsent = unsent().some(({ id }) => id === call.id);
  const about = [isOpen, isStop, group, time, unread, hasUnsent, isBeingReached(call), isMe(call.text?.owner)].join();
  let kept = drawn.get(call);
  if (kept?.about !== about) {
    const link = {
      key: call.id, class: join(" ", group, unread && "unread"), href: `#/${group ? "calls" : "search"}/${encodeURIComponent(call.id)}`,
      "data-call": call.id, "aria-current": isOpen || undefined, tabindex: isStop ? 0 : -1,
    };
    const told = call.locations?.find((report) => report.source === "caller");
    kept = { about, view: h("a.row", link,
      h("span.first", {},
        h("span.kind", {}, kind(call)), " ",
        h("span.number", { class: (!call.caller.can_call_back || call.unsafe_to_call_back) && "barred" }, number(call.caller.callback) || "No number"), " ",
        h("span.desk", {}, call.text?.owner ? (isMe(call.text.owner) ? "You" : call.text.owner) : call.position && `Desk ${call.position}`), " ",
        h("span.time", {}, time)),
      h("span.where", { class: !isCallers(call.location) && "tower" }, " ", where(call), " "),
      told && call.location?.source !== "caller" && h("span.where.said", {}, "Caller says: ", address(told.address), " "),
      h("span.tags", {}, hasUnsent && [tag("Not sent", "urgent"), " "], unread && [tag("Unread", "info"), " "], tags(call, group), " ", lastWords(call))) };
    drawn.set(call, kept);
  }
  return kept.view;
}

/** @param {Call} call */
function where(call) {
  const { location, tower } = call;
  if (!isCallers(location)) {
    return place({ describes: "tower", ...location, address: tower ?? location?.address });
  }
  if (location?.address?.street) {
    return place({ ...location, lat: undefined, lon: undefined });
  }
  return nearby(call) || place(location);
}

/**
 * @param {Call} call
 * @param {Group} [group]
 */
function tags(call, group) {
  const { advice } = call;
  const isSilentCall = ["open", "hung_up"].includes(call.observations?.line?.value ?? "");
  return [
    !["Active", "Ended", "Unassigned"].includes(standing(call)) && group !== "ringing" && tag(standing(call), group === "ended" ? "" : "warn"),
    isBeingReached(call) && tag("Being contacted", "good"),
    call.test && tag("Test"),
    call.unsafe_to_call_back && tag("Unsafe to call", "urgent"),
    !call.caller.can_call_back && tag("No callback", "warn"),
    call.map?.outside && tag("Outside our area", "warn"),
    call.telematics?.crash && tag("Crash", "urgent"),
    call.tty && tag("TTY", "info"),
    call.profile?.deaf && tag("Deaf", "info"),
    call.silent && call.state !== "ended" && tag("Silent", "warn"),
    group === "active" && awaitsReply(call) && tag("Awaits reply", "warn"),
    call.transcript?.some((m) => m.delivery === "failed") && group !== "ended" && tag("Not delivered", "urgent"),
    advice && (advice.status === "decided" || (isSilentCall && advice.type_code)) && tag(verdict(advice)),
    call.warnings && tag(call.warnings.length === 1 ? "1 warning" : `${call.warnings.length} warnings`),
  ].filter(Boolean).flatMap((view) => [view, " "]);
}

/** @param {Call} call */
function lastWords(call) {
  const last = call.transcript?.findLast((m) => m.from === "caller");
  return last && h("q.words", { dir: "auto" }, typed(last.text.slice(0, 120)));
}
