// What each call needs of the room.

import { now } from "./api.js";
import { prefer, state } from "./state.js";

/** @import {Call} from "./types.js" */
/** @typedef {"ringing" | "texts" | "callbacks" | "unfinished" | "active" | "ended"} Group */

/** How many ended calls the board keeps. */
export const mostEnded = 25;
/** A shift and its handover. */
const unfinishedForMs = 13 * 3600_000;

/**
 * @param {Call} call
 * @returns {Group}
 */
export function groupOf(call) {
  if (call.state === "ringing" && !call.outgoing) {
    return call.text ? "texts" : "ringing";
  }
  if (call.callback_due) {
    return "callbacks";
  }
  if (call.state !== "ended") {
    return "active";
  }
  const isRecent = now() - Date.parse(call.ended_at ?? "") < unfinishedForMs;
  const wasSilent = call.abandoned || ["open", "hung_up"].includes(call.observations?.line?.value ?? "");
  const isUndecided = wasSilent && call.advice?.status === "pending" && call.observations?.callback?.value !== "not_made";
  return isRecent && (isUndecided || isUnseen(call)) ? "unfinished" : "ended";
}

/**
 * Whether a caller who cannot be called back was lost, and no one has noted a thing about it. A procedure
 * that has decided on no incident settles that, unless the caller wrote something.
 * @param {Call} call
 */
function isUnseen(call) {
  const wasLost = call.abandoned || ["interrupted", "shutdown"].includes(call.end_reason ?? "");
  const needsNothing = call.advice?.status === "decided" && !call.advice.type_code && incoming(call).length === 0;
  return wasLost && !call.caller.can_call_back && !call.test && !call.outgoing && !needsNothing
    && !Object.values(call.observations ?? {}).some(({ from }) => from === "call_taker");
}

/**
 * Whether the centre's own call or text to this caller is up.
 * @param {Call} call
 */
export function isBeingReached(call) {
  return !call.outgoing && Boolean(call.linked?.some(({ id, reason }) => reason === "call_back" && (state.calls.get(id)?.state ?? "ended") !== "ended"));
}

/**
 * When the wait that the board shows for a call began.
 * @param {Call} call
 */
export function waitingSince(call) {
  return (call.state === "active" ? call.answered_at : call.ended_at) ?? call.started_at;
}

/** @param {Call} call */
export const incoming = (call) => (call.transcript ?? []).filter((m) => m.from !== "call_taker" && m.from !== "system");

/**
 * How much others have written. It counts letters, since a TTY's turn grows as it is typed.
 * @param {Call} call
 */
const written = (call) => incoming(call).reduce((sum, m) => sum + m.text.length + 1, 0);

/**
 * Whether a call that still matters has words that this browser has not shown.
 * @param {Call} call
 */
export const isUnread = (call) => groupOf(call) !== "ended" && written(call) > (state.preferences.seen?.[call.id] ?? 0);

/**
 * Whether the caller has had the last word. It is the same at every desk.
 * @param {Call} call
 */
export function awaitsReply(call) {
  return call.state !== "ended" && call.transcript?.findLast((m) => !m.private && m.from !== "system")?.from === "caller";
}

/** @param {Call} call */
export function markRead(call) {
  if (isUnread(call)) {
    const others = Object.entries(state.preferences.seen ?? {}).filter(([id]) => state.calls.has(id));
    prefer({ seen: { ...Object.fromEntries(others), [call.id]: written(call) } });
  }
}
