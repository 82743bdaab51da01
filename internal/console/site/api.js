// Requests to the daemon.

/** How long the daemon gets to answer. Past this it counts as lost. */
const patienceMs = 4000;

/** The daemon's own "no", with its sentence. */
export class Refusal extends Error {
  /**
   * @param {number} status
   * @param {string} message
   */
  constructor(status, message) {
    super(message);
    this.status = status;
  }
}

let skewMs = 0;

/** The time by the daemon's clock, so that a desk whose own is wrong still shows the right waits. */
export const now = () => Date.now() + skewMs;

/**
 * @param {string} path
 * @param {RequestInit} [init]
 */
export async function request(path, init = {}) {
  const response = await fetch(path, { signal: AbortSignal.timeout(patienceMs), ...init });
  const skew = Date.parse(response.headers.get("Date") ?? "") + 500 - Date.now(); // the header has whole seconds
  if (Math.abs(skew - skewMs) > 2000) {
    skewMs = skew;
  }
  if (!response.ok) {
    const body = await response.json().catch(() => ({}));
    throw new Refusal(response.status, body.error ?? `the server answered ${response.status}`);
  }
  return response;
}

/**
 * @template T
 * @param {string} path
 * @param {number} [waitMs]
 * @returns {Promise<T>}
 */
export async function get(path, waitMs = patienceMs) {
  return (await request(path, { signal: AbortSignal.timeout(waitMs) })).json();
}

/**
 * @param {string} path
 * @param {object} [body]
 * @returns {Promise<{id?: string}>}
 */
export async function post(path, body = {}) {
  const init = { method: "POST", headers: { "Content-Type": "application/json" }, body: JSON.stringify(body) };
  return (await request(path, { ...init, signal: AbortSignal.timeout(4 * patienceMs) })).json();
}

/**
 * @param {string} id
 * @param {string} [action]
 */
export const callPath = (id, action) => `/v1/calls/${encodeURIComponent(id)}${action ? `/${action}` : ""}`;

/**
 * A failure as a sentence.
 * @param {unknown} error
 */
export function explain(error) {
  if (!(error instanceof Refusal)) {
    return "Spillway did not answer. Check whether it was done before you try again.";
  }
  return `${error.message.charAt(0).toUpperCase()}${error.message.slice(1)}.`;
}
