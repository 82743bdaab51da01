// All that the page shows. Whoever changes it calls changed().

/** @import {Call, Question, Session, Status, TextDesk} from "./types.js" */

/**
 * @typedef {object} Preferences  kept by the browser, with nothing of any caller's
 * @property {string} [name]  used where the site has no sign-in
 * @property {string} [desk]
 * @property {string} [theme]
 * @property {boolean} [muted]
 * @property {string} [textsAs]  the name under which this browser takes texts
 * @property {Record<string, number>} [seen]  how much of each call's conversation has been on the screen
 */

export const state = {
  /** @type {Session | undefined} */
  session: undefined,
  /** Whether the calls are known to be current. */
  live: false,
  /** Whether the first try at the daemon is over. */
  tried: false,
  /** Whether a session that was in use has been ended from elsewhere. */
  wasShutOut: false,
  /** When the daemon was last heard, or 0 if it never was. */
  heardAt: 0,
  /** @type {Map<string, Call>} */
  calls: new Map(),
  /** @type {Status} */
  status: { links: [], outputs: [], alarms: [] },
  /** @type {TextDesk} */
  textDesk: { takers: [], presets: [], agencies: [] },
  /** @type {Question[]} */
  questions: [],
  /** The view, and the call or link in it. */
  route: { view: "calls", item: "" },
  /** What came of the last action, on the call that it was for. */
  outcome: { id: "", text: "", failed: false },
  /** @type {Preferences} */
  preferences: stored(),
};

function stored() {
  try {
    return JSON.parse(localStorage.getItem("spillway") ?? "{}") ?? {};
  } catch {
    return {};
  }
}

/** @param {Preferences} changes */
export function prefer(changes) {
  state.preferences = { ...state.preferences, ...stored(), ...changes };
  try {
    localStorage.setItem("spillway", JSON.stringify(state.preferences));
  } catch {
    // A locked-down browser keeps them until the page is closed.
  }
  changed();
}

/** @type {() => void} */
let draw = () => {};
let due = false;

/** @param {() => void} painter */
export function drawWith(painter) {
  draw = painter;
}

/** Has the page drawn again, once for any number of changes. A hidden page gets no frames, and still has a title to keep. */
export function changed() {
  if (due) {
    return;
  }
  due = true;
  const run = () => {
    cancelAnimationFrame(frame);
    clearTimeout(timer);
    due = false;
    draw();
  };
  const frame = requestAnimationFrame(run);
  const timer = setTimeout(run, 100);
}

export const myName = () => state.session?.user?.name ?? state.preferences.name ?? "";

/** @param {string | undefined} name */
export const isMe = (name) => Boolean(name) && name?.toLowerCase() === myName().toLowerCase();

const role = () => (state.session?.sign_in ? state.session.user?.role : "supervisor");
export const isSupervisor = () => role() === "supervisor";
export const mayAct = () => role() === "call_taker" || isSupervisor();
export const needsSignIn = () => Boolean(state.session?.sign_in && !state.session.user);

/** The call that is open on the screen. */
export const currentCall = () => (state.route.view === "lines" ? undefined : state.calls.get(state.route.item));
