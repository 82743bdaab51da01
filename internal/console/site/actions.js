// What a call taker can do with a call.

import { callPath, explain, post, Refusal } from "./api.js";
import { h } from "./dom.js";
import { refreshStatus } from "./feed.js";
import { action, ask, choice, field } from "./parts.js";
import { changed, isMe, isSupervisor, myName, prefer, state } from "./state.js";
import { groupOf, isBeingReached } from "./triage.js";
import { join, number } from "./words.js";

/** @import {Call} from "./types.js" */

/** @type {Set<string>} the actions that are on their way, so that a double click does not do one twice */
const underWay = new Set();

/**
 * Does something to a call, and shows what came of it.
 * @param {Call} call
 * @param {string} name  of the route
 * @param {object} [body]
 * @param {string} [done]  what to say if it is accepted
 * @returns {Promise<{id?: string, refusal?: unknown}>}
 */
export async function act(call, name, body = {}, done = "") {
  const key = JSON.stringify([call.id, name, body]);
  if (underWay.has(key)) {
    return { refusal: "under way" };
  }
  underWay.add(key);
  try {
    const answer = await post(callPath(call.id, name), body);
    state.outcome = { id: call.id, text: done, failed: false };
    return answer;
  } catch (refusal) {
    state.outcome = { id: call.id, text: explain(refusal), failed: true };
    return { refusal };
  } finally {
    underWay.delete(key);
    changed();
  }
}

export const takesTexts = () => state.textDesk.takers.some((taker) => isMe(taker.name));

/** Signs on for texts, asking for a name where the site has no sign-in. It returns whether they now are. */
export async function signOn() {
  if (!myName()) {
    const answer = await ask("Take texts", "Take texts", field("Your name, as other call takers will see it", "name", { required: true, maxlength: 64 }));
    prefer({ name: answer?.name.trim() });
  }
  if (myName() && !takesTexts()) {
    try {
      await post("/v1/sign-on", { name: myName(), supervisor: isSupervisor() });
      prefer({ textsAs: myName() });
      await refreshStatus();
    } catch (error) {
      await ask("You are not taking texts", "Close", h("p", {}, explain(error)));
    }
  }
  return takesTexts();
}

export async function signOff() {
  const mine = [...state.calls.values()].filter((call) => call.state !== "ended" && isMe(call.text?.owner)).length;
  const warning = h("p", {}, `You have ${mine === 1 ? "a text session" : `${mine} text sessions`} open, which will wait for someone else to claim.`);
  if (mine > 0 && !await ask("Stop taking texts?", "Stop", warning, true)) {
    return false;
  }
  prefer({ textsAs: undefined });
  await post("/v1/sign-off", { name: myName() }).then(refreshStatus, () => {}); // the header goes on showing what is so
  return true;
}

/** @param {Call} call */
export function actions(call) {
  const isUp = call.state !== "ended";
  const { id, text, failed } = state.outcome;
  const wantsText = Boolean(call.profile?.wants_text || call.kind === "text") && !call.observations?.text;
  const isNext = call.callback_due && !call.unsafe_to_call_back;
  const reach = [
    action("Call back", () => callBack(call), { off: !call.caller.can_call_back, class: isNext && !wantsText && "primary" }),
    action("Text the caller", () => startText(call), { off: !call.caller.can_call_back || (isUp && Boolean(call.text)), class: isNext && wantsText && "primary" }),
  ];
  return h("div.actions", {},
    h("div.buttons", { role: "group", "aria-label": "Actions" },
      isUp && call.text && textActions(call),
      isUp && action("Rebid", () => act(call, "rebid", {}, "Asked for a new location.")),
      isUp && !call.text && call.parties && voiceActions(call),
      groupOf(call) === "unfinished" && action("Mark as dealt with", () => act(call, "observations", { callback: "not_made", by: myName() || undefined }), { off: Boolean(call.observations?.callback) }),
      reach,
      !call.text && action("Case number", () => caseNumber(call)),
      h("a.button", { href: `#/transcript/${encodeURIComponent(call.id)}` }, "Transcript"),
      isUp && call.parties && action("End", () => end(call), { class: "grave", off: call.text ? !isMe(call.text.owner) : !call.answered_at && !call.outgoing })),
    h("p.outcome", { role: "status", class: failed && "failed" }, id === call.id && text && (failed ? `✕ ${text}` : text)));
}

/** @param {Call} call */
function textActions(call) {
  const { owner, transfer, transfer_to: agency } = call.text ?? {};
  const confirm = (/** @type {boolean} */ received) => act(call, "confirm-transfer", { by: myName(), received });
  return [
    !owner && action("Claim", () => claim(call, false), { class: "primary" }),
    owner && !isMe(owner) && isSupervisor() && action("Take over", () => claim(call, true)),
    action("Transfer", () => transferText(call), { off: !isMe(owner) || state.textDesk.agencies.length === 0 }),
    isMe(owner) && transfer === "requested" && [action(`${agency} has it`, () => confirm(true)), action(`${agency} has not`, () => confirm(false))],
  ];
}

/** @param {Call} call */
function voiceActions(call) {
  const off = !call.answered_at;
  return [
    action("TTY query", () => act(call, "tty-query", {}, "Sending the TTY greeting."), { off }),
    action(call.held ? "Resume" : "Hold", () => act(call, call.held ? "resume" : "hold"), { key: "hold", off }),
    action("Transfer", () => transferCall(call), { off }),
  ];
}

/**
 * @param {Call} call
 * @param {boolean} takeOver
 */
async function claim(call, takeOver) {
  if (takeOver && !await ask(`Take this session from ${call.text?.owner}?`, "Take over", undefined, true)) {
    return;
  }
  if (await signOn() && !(await act(call, "claim", { by: myName(), take_over: takeOver })).refusal) {
    document.getElementById("reply")?.focus();
  }
}

/**
 * @param {Call} call
 * @param {boolean} [mustConfirm]
 */
async function callBack(call, mustConfirm = call.unsafe_to_call_back) {
  const danger = h("p", {}, `A call to ${number(call.caller.callback)} is marked as unsafe. A ringing phone could put the caller in danger.`);
  if (mustConfirm && !await ask("Call back all the same?", "Call back", danger, true)) {
    return;
  }
  const doubt = join(" ",
    isBeingReached(call) && "Someone is calling or texting them already.",
    call.kind === "text" ? "They wrote, and may not be able to talk safely." : call.state !== "ended" && !call.callback_due && "Their call is still up.",
    (call.tty || call.profile?.deaf || call.profile?.speech_disabled) && "They may not hear, or may not speak: be ready to use TTY.");
  if (!mustConfirm && doubt && !await ask(`Ring ${number(call.caller.callback)}?`, "Call back", h("p", {}, doubt), true)) {
    return;
  }
  const desk = state.status.positions?.find((position) => position.name === state.preferences.desk)?.name;
  const { refusal } = await act(call, "callback", { position: desk, confirm: mustConfirm },
    `${desk ? `Desk ${desk}` : "The longest idle desk"} is ringing. The caller is rung once it is picked up.`);
  if (refusal instanceof Refusal && refusal.message.includes('"confirm"')) { // it was marked on another of their calls
    state.outcome.text = "";
    await callBack(call, true);
  }
}

/** @param {Call} call */
async function startText(call) {
  const opening = { value: "This is 9-1-1. We had a call from this phone. Do you need help?", required: true, maxlength: 500 };
  const answer = await ask(`Text ${number(call.caller.callback)}`, "Send", [
    call.unsafe_to_call_back && h("p.notice.urgent", {}, "A call back is marked as unsafe. A text may make the phone sound too."),
    field("Message", "text", opening),
  ]);
  const id = answer && await signOn() && (await act(call, "text", { by: myName(), text: answer.text })).id;
  if (id) {
    location.hash = `#/calls/${encodeURIComponent(id)}`;
  }
}

/** @param {Call} call */
async function caseNumber(call) {
  const answer = await ask("Case number", "Save", [
    field("As the vehicle's call centre gave it", "case_number", { required: true, maxlength: 64, value: call.telematics?.case_number }),
    call.kind !== "telematics" && h("p", {}, "This marks the call as one from a vehicle."),
  ]);
  return answer && act(call, "case-number", answer, "The case number is saved.");
}

/** @param {Call} call */
async function transferCall(call) {
  const known = [
    ...(call.agencies ?? []).filter((agency) => agency.phone).map((agency) => [number(agency.phone), agency.name]),
    ...(state.status.positions ?? []).filter(({ name }) => name !== call.position).map(({ name, state: busy }) => [name, `Desk ${name}, ${busy}`]),
  ];
  const answer = await ask("Transfer the call", "Transfer", [
    field("A desk, a telephone number or a SIP address", "to", { required: true, list: "destinations" }),
    h("datalist", { id: "destinations" }, known.map(([value, label]) => h("option", { value }, label))),
    h("p", {}, "You stay on the call until you hang up."),
  ]);
  return answer && act(call, "transfer", answer, `Ringing ${answer.to}.`);
}

/** @param {Call} call */
async function transferText(call) {
  const agencies = state.textDesk.agencies.map(({ name }) => [name, name]);
  const answer = await ask("Transfer the text session", "Transfer", choice("To", "to", agencies, call.advice?.transfer_to));
  return answer && act(call, "transfer", { by: myName(), to: answer.to });
}

/** @param {Call} call */
async function end(call) {
  const who = number(call.caller.callback) || "the caller";
  const answer = call.text
    ? await ask(`End the text session with ${who}?`, "End", choice("It was", "mark", [["", "An ordinary session"], ["accidental", "An accident"], ["test", "A test"]]), true)
    : await ask(`Hang up on ${who}?`, "Hang up", h("p", {}, "This ends the call for everyone on it."), true);
  return answer && act(call, "release", call.text ? { by: myName(), ...answer } : {});
}
