// Records in words.

import { now } from "./api.js";
import { state } from "./state.js";

/** @import {Address, Advice, Call, Place, Proximity} from "./types.js" */

/**
 * Joins the parts that there are.
 * @param {string} separator
 * @param {...(string | false | 0 | undefined)} parts
 */
export const join = (separator, ...parts) => parts.filter(Boolean).join(separator);

/** @param {string} name  such as no_answer */
export const plain = (name) => name.replaceAll("_", " ");

/** @param {string} name */
export const titled = (name) => plain(name).replace(/^./, (first) => first.toUpperCase());

/** @param {string | undefined} digits */
export const number = (digits = "") => digits.replace(/^(\d{3})(\d{3})(\d{4})$/, "$1-$2-$3");

/** @param {Address | undefined} a */
export const address = (a = {}) => join(", ", a.landmark, join(" ", a.house_number, a.street), a.detail, join(" ", a.community, a.state));

/** @param {number} m */
export const metres = (m) => (m >= 1000 ? `${Number((m / 1000).toFixed(1))} km` : `${Number(m.toFixed(m < 30 ? 1 : 0))} m`);

/** @param {Place} report */
export function coordinates(report) {
  if (report.lat === undefined && report.lon === undefined) {
    return "";
  }
  return join(" ", `${(report.lat ?? 0).toFixed(6)}, ${(report.lon ?? 0).toFixed(6)}`, report.uncertainty_m && `±${metres(report.uncertainty_m)}`);
}

/** @param {Place | undefined} report */
export const isCallers = (report) => report?.describes === "caller";

/**
 * One report, in words that cannot pass a tower or a guess off as the caller.
 * @param {Place | undefined} report
 */
export function place(report) {
  const where = report && join("; ", address(report.address), coordinates(report));
  if (!where) {
    return "No location";
  }
  if (!isCallers(report)) {
    return `${report.centroid ? "Cell centre" : "Tower"} only: ${where}`;
  }
  return report.inferred || report.damaged ? `Unconfirmed: ${where}` : where;
}

/**
 * The map's address that a fix is close to. People can picture that, and not coordinates.
 * @param {Call} call
 */
export function nearby({ location, map }) {
  const closeM = 150;
  const isSound = isCallers(location) && !location?.inferred && !location?.damaged && !location?.address?.street;
  if (!isSound || !map?.nearest || map.nearest.distance_m > closeM) {
    return "";
  }
  const reach = location?.uncertainty_m ? `Within ${metres(Math.ceil(location.uncertainty_m + map.nearest.distance_m))} of` : "Near";
  return `${reach} ${address({ ...map.nearest.address, state: "" })}`;
}

/** @type {Record<string, string>} */
const sources = {
  ali: "ALI", sip: "the network", fetched: "the network", veds: "the vehicle", device: "the phone itself", caller: "the caller",
  carrier: "the carrier's billing", profile: "the caller's profile", history: "an earlier call", map: "the map",
};

/** @param {Place} report */
export const source = (report) => sources[report.source ?? "ali"] ?? report.source;

/** @param {Proximity} p */
export function nearness(p) {
  return p.near === undefined ? "" : join(", ", p.near ? "near this call" : "not near this call", p.distance_m && `${metres(p.distance_m)} away`);
}

/** @type {Record<string, string>} */
const kinds = { wireline: "Wireline", wireless: "Mobile", voip: "VoIP", telematics: "Vehicle", text: "Text", admin: "Admin", unknown: "Call" };

/** @param {{kind: string, outgoing?: boolean}} call */
export function kind(call) {
  if (call.outgoing) {
    return call.kind === "text" ? "Our text" : "Our call";
  }
  return kinds[call.kind] ?? "Call";
}

export const kindChoices = Object.keys(kinds).map((name) => [name, name === "unknown" ? "Unknown" : kinds[name]]);

/** @param {Call} call */
export function standing(call) {
  if (call.state === "ringing") {
    return call.text && !call.outgoing ? "Unassigned" : "Ringing";
  }
  if (call.state === "active") {
    return call.held ? "On hold" : "Active";
  }
  if (call.text?.bounced) {
    return "Turned away";
  }
  return call.abandoned ? "Abandoned" : "Ended";
}

/**
 * Advice in a few words, in which an unknown cannot be taken for "no incident".
 * @param {Advice} advice
 */
export function verdict(advice) {
  if (advice.status === "decided") {
    return advice.type_code ?? "No incident";
  }
  return advice.type_code ? `${advice.type_code} so far` : "Not decided";
}

const clockFormat = new Intl.DateTimeFormat("en-GB", { timeStyle: "medium" });
const dayFormat = new Intl.DateTimeFormat(undefined, { dateStyle: "medium" });

/**
 * The time of day, with the date unless that is today's.
 * @param {string | number | undefined} time
 */
export function clock(time) {
  if (time === undefined) {
    return "";
  }
  const date = new Date(time);
  return join(" ", date.toDateString() !== new Date(now()).toDateString() && dayFormat.format(date), clockFormat.format(date));
}

/**
 * How long ago something was. While the daemon is lost, time stands still with the calls.
 * @param {string | undefined} time
 */
export function elapsed(time) {
  const seconds = Math.max(Math.floor(((state.live ? now() : state.heardAt) - Date.parse(time ?? "")) / 1000), 0);
  if (Number.isNaN(seconds)) {
    return "";
  }
  const two = (/** @type {number} */ n) => String(Math.floor(n) % 60).padStart(2, "0");
  if (seconds >= 48 * 3600) {
    return `${Math.floor(seconds / 86400)} days`;
  }
  return seconds < 3600 ? `${Math.floor(seconds / 60)}:${two(seconds)}` : `${Math.floor(seconds / 3600)} h ${two(seconds / 60)}`;
}
