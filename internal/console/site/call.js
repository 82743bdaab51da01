// One call: who, where and what to do, and below that all the rest.

import { actions } from "./actions.js";
import { advicePanel } from "./advice.js";
import { conversation } from "./conversation.js";
import { details } from "./details.js";
import { h } from "./dom.js";
import { tag } from "./parts.js";
import { sketch } from "./sketch.js";
import { currentCall, state } from "./state.js";
import { waitingSince } from "./triage.js";
import { address, clock, coordinates, elapsed, isCallers, join, kind, metres, nearby, number, plain, source, standing, verdict } from "./words.js";

/** @import {Child} from "./dom.js" */
/** @import {Call} from "./types.js" */

export function callPane() {
  const call = currentCall();
  if (!call) {
    const { id, text } = state.outcome;
    return h("section.call.none", { id: "call", tabindex: -1, "aria-label": "Call" },
      h("p.empty", {}, id && id === state.route.item ? text : "Choose a call. The arrow keys move through the list, Enter opens one, and Escape goes back."));
  }
  const talk = conversation(call);
  return h("section.call", { key: call.id, id: "call", tabindex: -1, "aria-labelledby": "call-title" },
    heading(call),
    talk && call.state !== "ended" && h("button.skip", { type: "button", onclick: () => document.getElementById("reply")?.focus() }, "Go to the reply"),
    h("div.glance", {}, who(call), where(call), what(call)),
    notices(call),
    actions(call),
    h("div.columns", {},
      h("div.column", { key: "work" }, talk, advicePanel(call)),
      h("div.column", { key: "facts" }, sketch(call), details(call))));
}

/** @param {Call} call */
function heading(call) {
  const tone = call.state === "ringing" ? "urgent" : call.state === "active" ? "good" : call.abandoned ? "warn" : "";
  return h("div.heading", {},
    h("h2", { id: "call-title" }, kind(call), " ", h("span.unseen", {}, number(call.caller.callback))),
    state.live ? tag(standing(call), tone) : tag(`Was ${standing(call).toLowerCase()}`),
    call.test && tag("Test call"), call.tty && tag("TTY", "info"), call.silent && tag("Silent", "warn"),
    call.callback_due && tag("Callback due", "warn"),
    h("span.quiet", {}, join(" · ",
      call.state !== "ended" && elapsed(waitingSince(call)), call.text?.owner, call.position && `Desk ${call.position}`,
      `began ${clock(call.started_at)}`, call.end_reason && `ended ${clock(call.ended_at)} (${plain(call.end_reason)})`)));
}

/**
 * @param {string} title
 * @param {string} tone
 * @param {...Child} lines
 */
const card = (title, tone, ...lines) => h("div.card", { class: tone }, h("h3", {}, title), ...lines);

/** @param {Call} call */
function who(call) {
  const { callback, can_call_back: canCall, name } = call.caller;
  const profile = call.profile;
  const isBarred = !canCall || call.unsafe_to_call_back;
  let title = call.kind === "telematics" ? "Call centre's number" : "Callback number";
  if (isBarred) {
    title = canCall ? "⊘ Do not call back: unsafe" : "⊘ Cannot be called back";
  }
  return card(title, isBarred ? "stop" : "",
    h("p.big.number", { class: isBarred && callback && "barred" }, number(callback) || "No number"),
    h("p", {}, join(" · ", name ?? profile?.name, call.telematics?.provider ?? call.provider?.name)),
    h("p", {}, profile?.deaf && tag("Deaf or hard of hearing", "info"), " ", profile?.speech_disabled && tag("Speech disabled", "info"), " ",
      profile?.wants_text && tag("Wants text", "info")));
}

/** @param {Call} call */
function where(call) {
  const { location, locations, map, tower } = call;
  const told = locations?.findLast((report) => report.source === "caller");
  const said = told && location?.source !== "caller" && h("p.said", {}, "Caller says: ", address(told.address));
  if (!location || !isCallers(location)) {
    const mast = join("; ", address(tower ?? location?.address), location && coordinates(location));
    return card(mast ? `▲ ${location?.centroid ? "Cell centre" : "Tower"} only` : "▲ No location", "tower wide",
      h("p.big", {}, "Caller's location is not known"), said, mast && h("p", {}, location?.centroid ? "Middle of the cell: " : "Tower: ", mast));
  }
  const isGuess = location.inferred || location.damaged;
  const street = address(location.address);
  return card(isGuess ? "? Unconfirmed location: ask the caller" : "● Caller's location", isGuess ? "guess wide" : "wide",
    h("p.big", {}, street || nearby(call) || coordinates(location)), said,
    !street && !nearby(call) && map?.nearest && h("p", {}, `${metres(map.nearest.distance_m)} from ${address(map.nearest.address)}`),
    h("p.quiet", {}, join(" · ", (street || nearby(call)) && coordinates(location), `from ${source(location)} at ${clock(location.at)}`,
      location.altitude_m && `altitude ${metres(location.altitude_m)}`, map?.congested && `congested: ${map.congested}`)));
}

/** @param {Call} call */
function what({ advice }) {
  if (!advice) {
    return undefined;
  }
  const isDecided = advice.status === "decided";
  return card(isDecided ? "✓ Advice" : "… Advice is pending", isDecided ? "" : "pending",
    h("p.big", {}, verdict(advice)),
    h("p", {}, Object.entries(advice.fields ?? {}).map(([name, value]) => `${plain(name)} ${value}`).join(" · ")),
    !isDecided && h("p.next", {}, advice.steps?.[0]));
}

/** @param {Call} call */
function notices({ telematics, map, warnings = [] }) {
  const vehicle = telematics?.vehicle;
  return h("div.notices", {},
    telematics?.crash && h("p.notice.urgent", {}, h("b", {}, "Crash: "),
      join(". ", telematics.crash.summary, join(" ", vehicle?.colour, vehicle?.year, vehicle?.make, vehicle?.model))),
    map?.outside && h("p.notice.warn", {}, h("b", {}, "Outside our area: "), map.jurisdiction ?? "no boundary on the map holds it"),
    warnings.map((warning) => h("p.notice.warn", {}, h("b", {}, "Warning: "), warning)));
}
