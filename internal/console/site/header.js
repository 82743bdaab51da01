// The top of every view: what the room owes its callers, and whether the page can be believed.

import { signOff, signOn, takesTexts } from "./actions.js";
import { canSound, sound } from "./alerts.js";
import { now, request } from "./api.js";
import { h } from "./dom.js";
import { reconnect } from "./feed.js";
import { unsent } from "./outbox.js";
import { action, ask, choice, field, tag } from "./parts.js";
import { mayAct, myName, prefer, state } from "./state.js";
import { awaitsReply, groupOf, isUnread } from "./triage.js";
import { clock, join, plain } from "./words.js";

/** What is waiting or unfinished, the most urgent first. Each is a count, its words, and its tone. */
export function owed() {
  const calls = [...state.calls.values()];
  const groups = Map.groupBy(calls, groupOf);
  const count = (/** @type {import("./triage.js").Group} */ group) => groups.get(group)?.length ?? 0;
  /** @type {[number, string, "urgent" | "warn" | "info"][]} */
  const all = [
    [unsent().length, "not sent", "urgent"],
    [count("ringing"), "ringing", "urgent"],
    [count("texts"), "unassigned", "urgent"],
    [count("callbacks"), "to call back", "warn"],
    [count("unfinished"), "unfinished", "warn"],
    [groups.get("active")?.filter(awaitsReply).length ?? 0, "awaiting reply", "warn"],
    [calls.filter(isUnread).length, "unread", "info"],
  ];
  return all.filter(([n]) => n > 0);
}

export function header() {
  const { alarms, draining, positions } = state.status;
  const link = (/** @type {string} */ view, /** @type {string} */ label) =>
    h("a", { href: `#/${view}`, "aria-current": state.route.view === view ? "page" : undefined }, label,
      view === "lines" && alarms.length > 0 && [" ", tag(alarms.length === 1 ? "1 alarm" : `${alarms.length} alarms`, "urgent")]);
  const { muted } = state.preferences;
  const debts = owed();
  return h("header.top", {},
    h("h1", {}, "Spillway"),
    h("nav", { "aria-label": "Views" }, link("calls", "Calls"), link("search", "Search"), link("lines", "Lines")),
    h("p.owed", {}, state.live && [
      debts.map(([n, words, tone]) => [tag(`${n} ${words}`, tone), " "]),
      debts.length === 0 && tag("✓ Nothing is waiting", "good"), " ",
      draining && [tag("Draining: new calls go elsewhere", "warn"), " "],
      positions && state.textDesk.takers.length === 0 && tag("No one takes texts: they are turned away", "urgent"),
    ]),
    h("div.buttons", {},
      mayAct() && action("Take texts", () => (takesTexts() ? signOff() : signOn()), { "aria-pressed": takesTexts() }),
      !canSound() && !muted && h("button.caution", { type: "button" }, "Click for sound"), // any click or key will do
      (canSound() || muted) && h("button", { type: "button", key: "sound", class: muted && "caution", onclick: () => {
        prefer({ muted: !muted });
        sound("message");
      } }, muted ? "Sound is off" : "Sound is on"),
      h("button", { type: "button", key: "settings", onclick: settings }, join(", ", myName(), state.preferences.desk && `desk ${state.preferences.desk}`) || "Settings"),
      state.session?.user && h("button", { type: "button", key: "leave", onclick: signOut }, "Sign out")),
    h("span.clock", {}, clock(now())));
}

export function lostBanner() {
  const isLost = !state.live && state.tried;
  return h("div.lost", { role: "alert" }, isLost && h("p", {},
    h("b", {}, "✕ NOT LIVE. "),
    state.heardAt ? `Spillway has not answered since ${clock(state.heardAt)}. What you see is from then, and new calls are not shown.` : "Spillway does not answer.",
    " This page keeps trying, and catches up by itself."));
}

async function settings() {
  const { name, desk, theme } = state.preferences;
  const user = state.session?.user;
  const desks = (state.status.positions ?? []).map((position) => [position.name, `Desk ${position.name}`]);
  const answer = await ask("Settings", "Save", [
    user ? h("p", {}, `Signed in as ${user.name}, ${plain(user.role)}.`) : field("Your name", "name", { value: name, maxlength: 64, readonly: takesTexts() }),
    choice("Your desk, which rings when you call back", "desk", [["", "The longest idle"], ...desks], desk),
    choice("Colours", "theme", [["dark", "Dark"], ["light", "Light"], ["system", "As the system has them"]], theme),
  ]);
  if (answer) {
    prefer({ ...answer, name: answer.name?.trim() ?? name });
  }
}

async function signOut() {
  if (takesTexts() && !await signOff()) {
    return;
  }
  await request("/v1/session", { method: "DELETE" }).then(() => location.reload(), reconnect); // a fresh page holds nothing of any caller's
}
