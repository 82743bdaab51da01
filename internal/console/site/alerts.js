// Tones, and words for a screen reader.

import { changed, currentCall, isMe, state } from "./state.js";
import { groupOf, incoming } from "./triage.js";
import { number, place } from "./words.js";

/** @import {Call} from "./types.js" */

/** Each is a pitch in Hz for every tenth of a second. A desk's phone rings by itself, so a voice call has none. */
const tones = {
  newText: [660, 880, 1100, 0, 660, 880, 1100],
  message: [880],
  attention: [440, 0, 440],
  lost: [520, 390, 260, 260, 0, 520, 390, 260, 260],
};
const noteSeconds = 0.1;
/** How often the room is reminded of a text that no one has taken, or of a lost daemon. */
const remindMs = 10_000;
/** A pause in typing after which a screen reader reads what has come. */
const readAfterMs = 1200;

/** @type {AudioContext | undefined} */
let audio;
let soundedAt = 0;

/** A browser plays nothing until someone has pressed a key or clicked. */
export const canSound = () => audio?.state === "running";

export function startAlerts() {
  audio = new AudioContext();
  audio.onstatechange = changed;
  for (const gesture of ["pointerup", "keydown"]) {
    addEventListener(gesture, () => void audio?.resume());
  }
  setInterval(() => {
    if (Date.now() - soundedAt < remindMs) {
      return;
    }
    if (!state.live && (state.heardAt > 0 || state.wasShutOut)) {
      sound("lost");
    } else if ([...state.calls.values()].some((call) => groupOf(call) === "texts")) {
      sound("newText");
    }
  }, 1000);
}

/** @param {keyof typeof tones} name */
export function sound(name) {
  const isCrowded = name !== "lost" && Date.now() - soundedAt < 1000;
  if (!audio || !canSound() || state.preferences.muted || isCrowded) {
    return;
  }
  soundedAt = name === "message" ? soundedAt : Date.now();
  const oscillator = new OscillatorNode(audio, { type: "triangle" });
  const volume = new GainNode(audio, { gain: 0 });
  const start = audio.currentTime;
  tones[name].forEach((pitch, i) => {
    oscillator.frequency.setValueAtTime(pitch, start + i * noteSeconds);
    volume.gain.setTargetAtTime(pitch ? 0.25 : 0, start + i * noteSeconds, 0.005);
  });
  const end = start + tones[name].length * noteSeconds;
  volume.gain.setTargetAtTime(0, end, 0.01);
  oscillator.connect(volume).connect(audio.destination);
  oscillator.start();
  oscillator.stop(end + noteSeconds);
}

/** @param {string} text */
export function announce(text) {
  const most = 5;
  const announcer = /** @type {HTMLElement} */ (document.getElementById("announcer"));
  announcer.append(Object.assign(document.createElement("p"), { textContent: text }));
  while (announcer.children.length > most) {
    announcer.firstChild?.remove();
  }
}

export const alertLost = () => sound("lost");

/**
 * @param {Call} call
 * @param {Call | undefined} was  its revision before
 */
export function alertFor(call, was) {
  const group = groupOf(call);
  if (state.heardAt === 0) {
    return; // the board is being filled
  }
  if (group !== (was && groupOf(was))) {
    const who = `from ${number(call.caller.callback) || "an unknown number"}. ${place(call.location)}`;
    if (group === "texts") {
      sound("newText");
      announce(`New text ${who}`);
    } else if (group === "ringing") {
      announce(`Ringing ${who}`);
    } else if (call.abandoned && !was?.abandoned && group !== "ended") {
      sound("attention");
      announce(`Abandoned call ${who}`);
    }
  }
  if (was && incoming(call).length > incoming(was).length && isMe(call.text?.owner)) {
    sound("message");
    if (call !== currentCall()) {
      announce(`New message from ${number(call.caller.callback) || "a caller"}`);
    }
  }
  if (isMe(was?.text?.owner) && !isMe(call.text?.owner) && call.state !== "ended") {
    sound("attention");
    announce(call.text?.owner ? `${call.text.owner} has taken over your text session` : "Your text session waits to be claimed again");
  }
  if (was && call === currentCall()) {
    readOut(call, was);
  }
}

/** @param {Call} call */
const allWritten = (call) => incoming(call).map((m) => `${m.private ? "Private" : m.name ?? m.from}: ${m.text}`).join(". ");

/** @type {{from: string, id: string, timer: number} | undefined} */
let reading;

/**
 * Typing comes a letter at a time, which is of no use read aloud.
 * @param {Call} call
 * @param {Call} was
 */
function readOut(call, was) {
  const text = allWritten(call);
  if (text === allWritten(was)) {
    return;
  }
  clearTimeout(reading?.timer);
  const from = reading?.id === call.id ? reading.from : allWritten(was);
  const timer = setTimeout(() => {
    let same = 0;
    while (same < text.length && text[same] === from[same]) {
      same++;
    }
    announce(text.slice(text.lastIndexOf(" ", same) + 1));
    reading = undefined;
  }, readAfterMs);
  reading = { from, id: call.id, timer };
}
