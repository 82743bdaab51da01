// What a call taker has written and the daemon does not yet have. None of it may vanish unnoticed, or reach the wrong party.

import { announce, sound } from "./alerts.js";
import { callPath, explain, post, Refusal } from "./api.js";
import { changed, myName, state } from "./state.js";
import { number } from "./words.js";

/** @import {Call} from "./types.js" */

/**
 * @typedef {object} Draft  it is kept while another call is looked at
 * @property {string} text
 * @property {boolean} isPrivate
 * @property {boolean} isScrolledBack
 *
 * @typedef {object} Letter  a message on its way
 * @property {string} id  of its call
 * @property {string} text
 * @property {boolean} isPrivate
 * @property {"sending" | "accepted" | "refused" | "unconfirmed"} stage
 * @property {string} why
 * @property {number} before  how many with the same words its call had already
 */

/** @type {Map<string, Draft>} */
const drafts = new Map();
/** @type {Letter[]} */
let letters = [];
/** @type {Map<string, Promise<void>>} each call's last, so that its messages keep their order */
const queues = new Map();

/** @param {string} id */
export function draftOf(id) {
  const draft = drafts.get(id) ?? { text: "", isPrivate: false, isScrolledBack: false };
  drafts.set(id, draft);
  return draft;
}

/**
 * @param {string} id
 * @param {string} text
 */
const copiesOf = (id, text) => state.calls.get(id)?.transcript?.filter((m) => m.from === "call_taker" && m.text === text).length ?? 0;

/** Forgets what has reached its transcript, and what was for calls that are gone. */
export function tidyOutbox() {
  letters = letters.filter(({ id, text, stage, before }) => stage !== "accepted" && (stage === "refused" || copiesOf(id, text) <= before));
  for (const id of [...drafts.keys(), ...queues.keys()].filter((other) => !state.calls.has(other))) {
    drafts.delete(id);
    queues.delete(id);
  }
}

/** @param {Call} call */
export const lettersTo = (call) => letters.filter(({ id }) => id === call.id);

/** The messages that may not have gone, until someone sends them again or discards them. */
export const unsent = () => letters.filter(({ stage }) => stage === "refused" || stage === "unconfirmed");

/** Whether closing the page would lose any words. */
export const holdsWords = () => letters.length > 0 || [...drafts].some(([id, { text }]) => text.trim() && state.calls.get(id)?.state !== "ended");

/** @param {Letter} letter */
export function discard(letter) {
  letters = letters.filter((other) => other !== letter);
  changed();
}

/**
 * @param {Call} call
 * @param {string} typed
 * @param {boolean} isPrivate
 */
export function send(call, typed, isPrivate) {
  const { id } = call;
  const text = typed.trim();
  const ahead = letters.filter((other) => other.id === id && other.text === text && other.stage === "sending").length;
  /** @type {Letter} */
  const letter = { id, text, isPrivate, stage: "sending", why: "", before: copiesOf(id, text) + ahead };
  letters.push(letter);
  changed();
  queues.set(id, (queues.get(id) ?? Promise.resolve()).then(async () => {
    try {
      await post(callPath(id, "messages"), { by: myName() || undefined, text, private: isPrivate || undefined });
      letter.stage = "accepted";
    } catch (error) {
      Object.assign(letter, { stage: error instanceof Refusal ? "refused" : "unconfirmed", why: explain(error) });
      if (letters.includes(letter)) {
        sound("attention");
        announce(`Your message to ${number(call.caller.callback) || "a caller"} may not have gone. ${letter.why}`);
      }
    }
    changed();
  }));
}
