// Keeps the state current, and knows when it is not.

import { alertFor, alertLost } from "./alerts.js";
import { callPath, get, now, post, Refusal, request } from "./api.js";
import { lettersTo } from "./outbox.js";
import { changed, currentCall, isMe, needsSignIn, state } from "./state.js";
import { groupOf, mostEnded } from "./triage.js";

/** @import {Call, Page, Question, Session, Status, TextDesk} from "./types.js" */

/** The daemon writes to a quiet stream every 15 s. */
const longestSilenceMs = 20_000;
const pollMs = 1000;
const retryMs = 500;
const dayMs = 24 * 3600_000;

/** @param {number} ms */
export const pause = (ms) => new Promise((resolve) => setTimeout(resolve, ms));

let connection = new AbortController();

/** Begins again, as after signing in or out. */
export const reconnect = () => connection.abort();

/** Follows the daemon for as long as the page is open. */
export async function follow() {
  for (;;) {
    connection = new AbortController();
    try {
      state.session = /** @type {Session} */ (await get("/v1/session"));
      if (needsSignIn()) {
        state.wasShutOut ||= state.heardAt > 0;
        state.calls = new Map();
        state.heardAt = 0;
      } else {
        const after = await catchUp();
        await Promise.race([stream(after, connection), watchStatus(connection.signal)]);
      }
    } catch (error) {
      if (state.live && !(error instanceof DOMException && error.name === "AbortError")) {
        alertLost();
      }
    }
    connection.abort();
    state.live = false;
    state.tried = true;
    changed();
    await pause(retryMs);
  }
}

/**
 * Reads every page of a list.
 * @param {string} query
 */
async function list(query) {
  /** @type {Page} */
  const all = await get(`/v1/calls?${query}`, 30_000);
  while (all.next) {
    /** @type {Page} */
    const page = await get(all.next, 30_000);
    all.calls.push(...page.calls);
    all.next = page.next;
  }
  return all;
}

/** Replaces the calls with the present ones, and returns the event that they are current to. */
async function catchUp() {
  const open = await list("state=open");
  const [due, ended, procedure] = await Promise.all([
    list(`callback_due=true&since=${new Date(now() - dayMs).toISOString()}`),
    /** @type {Promise<Page>} */ (get(`/v1/calls?state=ended&limit=${4 * mostEnded}`, 30_000)),
    /** @type {Promise<{observations: Question[]}>} */ (get("/v1/procedure")),
    refreshStatus(),
  ]);
  const before = state.calls;
  const shown = currentCall() && await get(callPath(state.route.item)).catch(() => undefined);
  state.questions = procedure.observations;
  state.calls = new Map();
  const held = [...before.values()].filter((call) => lettersTo(call).length > 0 && call.state === "ended");
  for (const call of [...held, ...ended.calls, ...due.calls, ...open.calls, ...(shown ? [shown] : [])]) {
    take(call, before);
  }
  void fetchCurrentCall();
  await signOnAgain();
  return open.last_event_id;
}

/** A restart signs everyone off, and texts must not go unanswered for that. */
async function signOnAgain() {
  const name = state.preferences.textsAs;
  if (isMe(name) && !state.textDesk.takers.some((taker) => isMe(taker.name))) {
    await post("/v1/sign-on", { name, supervisor: !state.session?.sign_in }).then(refreshStatus, () => {}); // the header shows that they are not
  }
}

/**
 * @param {Call} call
 * @param {Map<string, Call>} [before]
 */
function take(call, before = state.calls) {
  const was = before.get(call.id);
  if ((state.calls.get(call.id)?.revision ?? 0) < call.revision) {
    state.calls.set(call.id, call);
    alertFor(call, was);
    changed();
  }
}

/** Gets the call that the address names, if it is not on the board. */
export async function fetchCurrentCall() {
  const { view, item } = state.route;
  if (view === "lines" || !item || currentCall()) {
    return;
  }
  try {
    take(await get(callPath(item)));
  } catch (error) {
    state.outcome = { id: item, text: error instanceof Refusal ? "There is no such call." : "The call could not be read.", failed: true };
    changed();
  }
}

/**
 * EventSource is not used, since it hides both the status of a refusal and the comments that show a stream to be alive.
 * @param {string} after
 * @param {AbortController} controller
 */
async function stream(after, controller) {
  const giveUp = () => controller.abort(new Error("the stream is silent"));
  let watchdog = setTimeout(giveUp, longestSilenceMs);
  try {
    const response = await request(`/v1/events?after=${after}`, { signal: controller.signal });
    const reader = /** @type {ReadableStream<BufferSource>} */ (response.body).pipeThrough(new TextDecoderStream()).getReader();
    state.live = true;
    state.wasShutOut = false;
    state.heardAt = now();
    changed();
    for (let rest = ""; ;) {
      const { value, done } = await reader.read();
      if (done) {
        throw new Error("the stream has ended");
      }
      clearTimeout(watchdog);
      watchdog = setTimeout(giveUp, longestSilenceMs);
      const lines = (rest + value).split("\n");
      rest = lines.pop() ?? "";
      lines.filter((line) => line.startsWith("data: ")).forEach((line) => take(JSON.parse(line.slice(6))));
    }
  } finally {
    clearTimeout(watchdog);
  }
}

export async function refreshStatus() {
  const [status, textDesk] = await Promise.all([
    /** @type {Promise<Status>} */ (get("/v1/status")),
    /** @type {Promise<TextDesk>} */ (get("/v1/text")),
  ]);
  state.status = status;
  state.textDesk = textDesk;
  changed();
}

/**
 * This also finds a daemon that has hung, or a pulled cable, neither of which closes the stream.
 * @param {AbortSignal} signal
 */
async function watchStatus(signal) {
  while (!signal.aborted) {
    await refreshStatus();
    if (state.live) {
      state.heardAt = now();
    }
    forgetOldCalls();
    await pause(state.route.view === "lines" ? pollMs / 5 : pollMs);
  }
}

function forgetOldCalls() {
  const ended = [...state.calls.values()].filter((call) => groupOf(call) === "ended" && call !== currentCall() && lettersTo(call).length === 0);
  ended.sort((a, b) => Date.parse(b.ended_at ?? "") - Date.parse(a.ended_at ?? ""));
  ended.slice(mostEnded).forEach((call) => state.calls.delete(call.id));
}
