// What is there when it is wanted.

import { h } from "./dom.js";
import { facts, table } from "./parts.js";
import { address, clock, join, kind, nearness, number, place, plain, source, titled } from "./words.js";

/** @import {Child} from "./dom.js" */
/** @import {Call} from "./types.js" */

/** @type {Record<string, string>} */
const reasons = { call_back: "Call back", same_callback: "Same number", same_pani: "Same pANI", same_call_id: "Same call id" };
const mostReports = 50;

/**
 * @param {string} title
 * @param {number | undefined} count
 * @param {boolean} isOpen  at first
 * @param {Child} body
 */
function fold(title, count, isOpen, body) {
  return h("details.panel", { key: title, made: (element) => element.toggleAttribute("open", isOpen) },
    h("summary", {}, title, count !== undefined && [" ", h("span.count", {}, count)]), body);
}

/**
 * @param {string} id
 * @param {string} text
 */
const linkTo = (id, text) => h("a", { href: `#/calls/${encodeURIComponent(id)}` }, text);

/** @param {Call} call */
export function details(call) {
  const { profile, history, telematics, locations, parties, linked } = call;
  return [
    linked && fold("Linked calls", linked.length, true,
      h("ul", {}, linked.map(({ id, reason }, i) => h("li", {}, linkTo(id, `${reasons[reason] ?? plain(reason)} (${i + 1})`))))),
    profile && fold("Profile", undefined, true, facts([
      ["Name", profile.name], ["Registered address", join(" · ", address(profile.address), nearness(profile))], ["Notes", profile.notes],
    ])),
    telematics && fold("Vehicle", undefined, true, facts([
      ["Provider", telematics.provider], ["Case number", telematics.case_number],
      ["Vehicle", join(" ", telematics.vehicle?.colour, telematics.vehicle?.year, telematics.vehicle?.make, telematics.vehicle?.model)],
      ["VIN", telematics.vehicle?.vin], ["Vehicle's number", number(telematics.vehicle_number)],
    ])),
    history && fold("Earlier calls", history.length, true, h("ul", {}, history.map((earlier) => h("li", {},
      linkTo(earlier.id, clock(earlier.started_at)), " ",
      join(" · ", kind(earlier), earlier.abandoned && "abandoned", place(earlier.location), nearness(earlier)))))),
    locations && fold("Location reports", locations.length, false, table("Location reports, newest first", ["Time", "From", "Location"],
      locations.map((report, i) => ({ key: String(i), cells: [clock(report.at), join(", ", source(report), report.method), place(report)] }))
        .slice(-mostReports).reverse())),
    parties && fold("On the call", parties.filter((party) => party.state === "connected").length, false, h("ul", {}, parties.map((party) => h("li", {},
      join(" · ", titled(party.role), party.name, party.position ? `desk ${party.position}` : number(party.number), party.listen_only && "listening", party.state))))),
    fold("Network and responders", undefined, false, facts([
      ["Class of service", call.class_of_service], ["ESN", call.esn],
      ["Carrier", join(", ", call.provider?.name ?? call.provider?.id, number(call.provider?.contact))],
      ["pANI (not a callback)", number(call.caller.pani)], ["Tower (not the caller)", address(call.tower)],
      ["Jurisdiction", call.map?.jurisdiction],
      ["Responders", call.agencies?.map((agency) => join(" ", agency.name, number(agency.phone))).join(" · ")],
      ["Transferred to", call.transfers?.map((transfer) => number(transfer.to)).join(", ")],
      ["Keys pressed", call.digits], ["Comments", call.comments], ["Record", `${call.id}, revision ${call.revision}`],
    ])),
    call.raw && fold("Raw spill", undefined, Boolean(call.inferred), h("pre", { tabindex: 0 }, call.raw.replace(/\r\n?/g, "\n"))),
  ];
}
