// Whether the lines are alive.

import { h } from "./dom.js";
import { linkWatch } from "./frames.js";
import { panel, table, tag } from "./parts.js";
import { state } from "./state.js";
import { clock, elapsed, join } from "./words.js";

/** @type {Record<string, [string, "good" | "warn" | "urgent" | "info"]>} */
const states = {
  up: ["✓ Up", "good"], silent: ["! Silent", "warn"], down: ["✕ Down", "urgent"],
  idle: ["✓ Idle", "good"], ringing: ["Ringing", "info"], busy: ["Busy", "info"], unreachable: ["✕ Unreachable", "urgent"],
};

/** @param {string} name */
const stateTag = (name) => (state.live ? tag(...(states[name] ?? [name, "warn"])) : tag("? Unknown"));

/** @param {string | undefined} time */
const ago = (time) => (time ? `${clock(time)} (${elapsed(time)} ago)` : "None since the start");

/** @param {string} subject */
function alarmsOf(subject) {
  return state.status.alarms.filter((alarm) => `${alarm.subject}/`.startsWith(`${subject}/`)).map((alarm) => h("p.failed", {}, alarm.message));
}

export function linesPage() {
  const { alarms, links, positions, outputs, waiting } = state.status;
  const none = h("p.empty", {}, "The configuration has none.");
  return h("div.lines", { tabindex: 0, role: "region", "aria-label": "Lines" },
    h("h2.unseen", {}, "Lines"),
    panel("Alarms", alarms.length === 0
      ? h("p", {}, state.live ? "✓ There are none." : "Not known.")
      : table("Alarms", ["Subject", "Since", "What is wrong"], alarms.map((a) => ({ key: a.subject, cells: [tag(`✕ ${a.subject}`, "urgent"), ago(a.since), a.message] })))),
    panel("Links", links.length === 0 ? none : table("Links", ["Link", "State", "Port", "Last frame", "Layout", "Frames", "Faults", "Alarm"], links.map((l) => ({
      key: l.name,
      cells: [
        h("a", { href: `#/lines/${encodeURIComponent(l.name)}`, "aria-current": state.route.item === l.name || undefined }, `Watch ${l.name}`),
        stateTag(l.state), join(", ", l.port, l.role === "ali_database" && "ALI database"), ago(l.last_frame_at), l.layout, l.frames,
        join(", ", l.damaged && `${l.damaged} damaged`, l.naks && `${l.naks} NAKs`, l.misfits && `${l.misfits} misfits`, l.noise_bytes && `${l.noise_bytes} bytes of noise`) || "None",
        alarmsOf(`${l.role}/${l.name}`),
      ],
    })))),
    state.route.item && linkWatch(state.route.item),
    h("div.columns", {},
      panel("Positions", !positions ? none : [
        table("Positions", ["Desk", "State", "Calls", "Last activity", "Alarm"], positions.map((p) => ({
          key: p.name, cells: [p.name, stateTag(p.state), p.calls, ago(p.last_activity_at), alarmsOf(`position/${p.name}`)],
        }))),
        h("p", {}, `Calls waiting for a desk: ${waiting ?? 0}. Taking texts: ${state.textDesk.takers.map(({ name }) => name).join(", ") || "no one"}.`),
      ]),
      panel("Outputs to CAD", outputs.length === 0 ? none : table("Outputs", ["Output", "State", "Backlog", "Last delivery", "Alarm"], outputs.map((o) => ({
        key: o.name,
        cells: [
          `${o.name} (${o.type})`, stateTag(o.state),
          join(", ", o.lag && `${o.lag} revisions, the oldest ${Math.round(o.lag_seconds)} s`, o.set_aside && `${o.set_aside} calls set aside`) || "None",
          ago(o.last_delivery_at), alarmsOf(`cad/${o.name}`),
        ],
      }))))));
}
