// The location, drawn to scale on the site's own map.

import { get } from "./api.js";
import { h } from "./dom.js";
import { metresBetween, path, Projection, roundDown } from "./geometry.js";
import { panel } from "./parts.js";
import { changed } from "./state.js";
import { isCallers, join, metres, place } from "./words.js";

/** @import {View} from "./dom.js" */
/** @import {Pixel} from "./geometry.js" */
/** @import {Call, Place, Point, SiteMap} from "./types.js" */

const [width, height] = [480, 300];
const [nearestM, furthestM] = [15, 24_000];
const longestTrail = 30;

let zoom = { id: "", factor: 1 };

/**
 * The piece of the map that was last asked for. It is larger than the picture, so that a small move needs no other.
 * @type {{centre: Point, radiusM: number, map?: SiteMap}}
 */
let piece = { centre: { lat: 0, lon: 0 }, radiusM: 0 };

/**
 * @param {Point} centre
 * @param {number} radiusM  half the picture's height
 */
function mapAround(centre, radiusM) {
  const wantedM = Math.ceil(2 * radiusM);
  if (metresBetween(piece.centre, centre) > radiusM / 4 || Math.abs(Math.log2(wantedM / piece.radiusM)) > 0.3) {
    const asked = (piece = { ...piece, centre, radiusM: wantedM });
    get(`/v1/map?lat=${centre.lat}&lon=${centre.lon}&radius_m=${wantedM}`).then((map) => {
      asked.map = /** @type {SiteMap} */ (map);
      changed();
    }, () => setTimeout(() => Object.assign(asked, { radiusM: 0 }), 2000)); // so that it is asked for again
  }
  return piece.map;
}

/**
 * @param {Place | undefined} report
 * @returns {report is Place & Point}
 */
const hasPoint = (report) => report?.lat !== undefined && report.lon !== undefined;

/** @type {{about: unknown[], view: View} | undefined} */
let kept;

/** @param {Call} call */
export function sketch(call) {
  const fixes = (call.locations ?? []).filter(hasPoint).filter((report) => isCallers(report) && report.source !== "carrier" && report.source !== "caller");
  const onMap = call.location && call.map?.address_at && { ...call.location, ...call.map.address_at };
  const here = [call.location, isCallers(call.location) ? fixes.at(-1) : undefined, onMap].find(hasPoint);
  if (!here) {
    return undefined;
  }
  if (zoom.id !== call.id) {
    zoom = { id: call.id, factor: 1 };
  }
  const trail = fixes.slice(-longestTrail);
  const reachM = Math.max(70, 1.4 * (here.uncertainty_m ?? 0), ...trail.map((fix) => Math.min(1.2 * metresBetween(here, fix), 2000)));
  const radiusM = Math.min(Math.max(2 ** (Math.ceil(2 * Math.log2(reachM)) / 2) * zoom.factor, nearestM), furthestM); // in steps, so that it holds still
  const map = mapAround(here, radiusM);

  const about = [call, map, radiusM];
  if (!kept?.about.every((part, i) => part === about[i])) {
    kept = { about, view: picture(call, here, trail, map, radiusM) };
  }
  const areas = [...new Set(map?.areas.filter(({ kind }) => kind !== "own").map(({ kind, name }) => `${kind === "other" ? "dashed edge" : "dotted edge"}: ${name}`))];
  const zoomBy = (/** @type {number} */ factor, /** @type {string} */ label, /** @type {string} */ sign) => h("button", {
    type: "button", "aria-label": label,
    onclick: () => {
      zoom.factor *= radiusM * factor < nearestM / 2 || radiusM * factor > 2 * furthestM ? 1 : factor;
      changed();
    },
  }, sign);
  return panel("Sketch",
    h("div.sketch", {}, kept.view, h("div.zoom", {}, zoomBy(0.5, "Zoom in", "+"), zoomBy(2, "Zoom out", "−"))),
    h("p.quiet", {}, isCallers(here)
      ? join(" · ", here === onMap ? "● the address, as the map has it" : "● the caller", here.uncertainty_m && "shaded: the uncertainty", trail.length > 1 && "○ other fixes, joined in order")
      : "▲ the tower or the cell, not the caller", areas.map((area) => ` · ${area}`)));
}

/**
 * @param {Call} call
 * @param {Place & Point} here
 * @param {(Place & Point)[]} trail
 * @param {SiteMap | undefined} map
 * @param {number} radiusM
 */
function picture(call, here, trail, map, radiusM) {
  const view = new Projection(here, height / 2 / radiusM);
  const barM = roundDown(radiusM * 0.9);
  const [left, bottom] = [12 - width / 2, height / 2 - 12];
  const told = call.locations?.filter(hasPoint).find((report) => report.source === "caller");
  const label = (/** @type {Pixel} */ [x, y], /** @type {string} */ text, kind = "") => h("text", { x, y, class: kind }, text);
  return h("svg", { viewBox: `${-width / 2} ${-height / 2} ${width} ${height}`, role: "img", "aria-label": `A sketch, ${metres(2 * radiusM)} from top to bottom. ${place(here)}` },
    map && ground(view, map, [[0, 0], [width / 2 - 20, 30 - height / 2], ...trail.map((fix) => view.pixel(fix))]),
    h("path.doubt", { class: !isCallers(here) && "tower", d: path(view.outline(here), true) }),
    h("path.trail", { d: path(trail.map((fix) => view.pixel(fix))) }),
    trail.map((fix) => view.pixel(fix)).map(([cx, cy]) => h("circle.fix", { cx, cy, r: 3.5 })),
    told && told.source !== here.source && [h("path.told", { d: `${path([view.pixel(told)])}m-5 -5h10v10h-10z` }), label(view.pixel(told), "caller says", "beside")],
    isCallers(here) ? h("circle.here", { r: 5.5 }) : [h("path.mast", { d: "M0 -11L10 7H-10Z" }), label([0, 24], here.centroid ? "CELL CENTRE" : "TOWER", "mast")],
    h("path.bar", { d: `M${left} ${bottom - 5}v5h${barM * view.scale}v-5`, "data-metres": barM }),
    label([left + 4, bottom - 6], metres(barM), "start"), label([left, 20 - height / 2], "↑ N", "start"));
}

/**
 * @param {Projection} view
 * @param {SiteMap} map
 * @param {Pixel[]} taken  where no label may go
 */
function ground(view, map, taken) {
  const isFree = (/** @type {Pixel} */ [x, y]) =>
    Math.abs(x) < width / 2 - 10 && Math.abs(y) < height / 2 - 12 && taken.every(([a, b]) => Math.hypot(a - x, b - y) > 15);
  /** Takes the room for a label of so many letters, if there is any. */
  const hasRoom = (/** @type {Pixel} */ [x, y], letters = 0, angle = 0) => {
    const steps = Math.ceil(letters / 4);
    const [dx, dy] = [12 * Math.cos((angle * Math.PI) / 180), 12 * Math.sin((angle * Math.PI) / 180)];
    const spots = Array.from({ length: 2 * steps + 1 }, (_, i) => /** @type {Pixel} */ ([x + (i - steps) * dx, y + (i - steps) * dy]));
    return spots.every(isFree) && taken.push(...spots) > 0;
  };
  const line = (/** @type {Point[]} */ points) => points.map((point) => view.pixel(point));
  const named = new Set([""]);
  const roadNames = map.roads.flatMap(({ name, points }) => {
    const spot = !named.has(name) && spotsAlong(line(points)).find(({ at, angle }) => Math.hypot(...at) > 45 && hasRoom(at, name.length, angle));
    if (!spot) {
      return [];
    }
    named.add(name);
    return h("text.road", { transform: `translate(${spot.at.join(" ")}) rotate(${spot.angle})`, y: 4 }, name);
  });
  const isClose = view.scale > 0.25;
  const houses = isClose ? map.addresses.filter(({ label }) => !label.includes(" & ")).map((house) => ({ ...house, at: view.pixel(house) })) : [];
  return [
    map.areas.map(({ kind, rings }) => h("path.area", { class: kind, d: rings.map((ring) => path(line(ring), true)).join("") })),
    h("path.road", { d: map.roads.map(({ points }) => path(line(points))).join("") }),
    h("path.house", { d: houses.map(({ at }) => `${path([at])}m-2 -2h4v4h-4z`).join("") }),
    roadNames,
    view.scale > 0.7 ? houses.filter(({ at }) => hasRoom(at)).map(({ at: [x, y], label }) => h("text.house", { x, y: y - 5 }, label.split(" ", 1)[0])) : [],
  ].flat();
}

/**
 * Where a road's name could go, nearest to the centre first, each with an angle at which it reads left to right.
 * @param {Pixel[]} pixels
 */
function spotsAlong(pixels) {
  return pixels.slice(1).flatMap(([x, y], i) => {
    const [fromX, fromY] = pixels[i];
    const steps = Math.min(Math.ceil(Math.hypot(x - fromX, y - fromY) / 40), 60);
    const angle = (Math.atan((y - fromY) / (x - fromX)) * 180) / Math.PI;
    return Array.from({ length: steps }, (_, step) => {
      const part = (step + 0.5) / steps;
      return { at: /** @type {Pixel} */ ([fromX + (x - fromX) * part, fromY + (y - fromY) * part]), angle };
    });
  }).sort((a, b) => Math.hypot(...a.at) - Math.hypot(...b.at));
}
