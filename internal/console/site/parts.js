// Small things that several views are made of.

import { h, render, submitted } from "./dom.js";
import { mayAct, state } from "./state.js";

/** @import {Child, Props} from "./dom.js" */

/**
 * A word with a colour. The word says all that the colour does.
 * @param {string} text
 * @param {"" | "urgent" | "warn" | "good" | "info" | "private"} [tone]
 */
export const tag = (text, tone = "") => h("span.tag", { class: tone }, text);

/**
 * Someone's own words. Amid a script that runs from the right, "12 Main St" would otherwise show as "Main St 12".
 * @param {string} text
 */
export function typed(text) {
  if (!/[\p{Script=Arabic}\p{Script=Hebrew}\p{Script=Syriac}\p{Script=Thaana}\p{Script=Nko}\u200F]/u.test(text)) {
    return [text];
  }
  return text.split(/([\p{Script=Latin}\d](?:[\p{Script=Latin} -@]*[\p{Script=Latin}\d])?)/u).map((run, i) => (i % 2 ? h("bdi", { dir: "ltr" }, run) : run));
}

/**
 * A button that changes something. One that cannot be used stays in the order of tabbing, and keeps the focus.
 * @param {string} label
 * @param {() => unknown} press
 * @param {Props & {off?: boolean}} [props]
 */
export function action(label, press, { off, ...props } = {}) {
  const isOff = Boolean(off) || !state.live || !mayAct();
  // The second half of a double click would undo the first, or fall on the button that has taken this one's place.
  const onclick = (/** @type {MouseEvent} */ event) => isOff || event.detail > 1 || press();
  return h("button", { type: "button", key: label, ...props, "aria-disabled": isOff || undefined, onclick }, label);
}

/**
 * @param {string} title
 * @param {...Child} children
 */
export function panel(title, ...children) {
  return h("section.panel", { key: title, "aria-label": title }, h("h3", {}, title), ...children);
}

/**
 * Labels and their values. One with no value is left out.
 * @param {[string, Child][]} pairs
 */
export function facts(pairs) {
  return h("dl.facts", {}, pairs.filter(([, value]) => value).map(([label, value]) => [h("dt", {}, label), h("dd", {}, value)]));
}

/**
 * @param {string} caption
 * @param {string[]} headings
 * @param {{key: string, cells: Child[]}[]} rows
 */
export function table(caption, headings, rows) {
  return h("table", {}, h("caption.unseen", {}, caption),
    h("thead", {}, h("tr", {}, headings.map((heading) => h("th", { scope: "col" }, heading)))),
    h("tbody", {}, rows.map(({ key, cells }) => h("tr", { key }, cells.map((cell, i) => (i ? h("td", {}, cell) : h("th", { scope: "row" }, cell)))))));
}

/**
 * @param {string} label
 * @param {string} name
 * @param {Props} [props]
 */
export const field = (label, name, props = {}) => h("label.field", {}, h("span", {}, label), h("input", { name, autocomplete: "off", ...props }));

/**
 * @param {string} label
 * @param {string} name
 * @param {string[][]} options  each a value and its words
 * @param {string} [chosen]
 */
export function choice(label, name, options, chosen) {
  return h("label.field", {}, h("span", {}, label),
    h("select", { name }, options.map(([value, text]) => h("option", { value, selected: value === chosen }, text))));
}

/**
 * Asks something in a dialog, and gives the focus back afterwards.
 * @param {string} title
 * @param {string} yes  the words of its button
 * @param {Child} body
 * @param {boolean} [isGrave]  Enter must not do it by a slip
 * @returns {Promise<Record<string, string> | undefined>} its fields, unless it was cancelled
 */
export function ask(title, yes, body, isGrave = false) {
  const dialog = document.body.appendChild(document.createElement("dialog"));
  dialog.setAttribute("aria-labelledby", "dialog-title");
  /** @type {Record<string, string> | undefined} */
  let answer;
  const onsubmit = (/** @type {SubmitEvent} */ event) => {
    answer = submitted(event);
    dialog.close();
  };
  render(dialog, h("form", { onsubmit }, h("h2", { id: "dialog-title" }, title), body,
    h("div.buttons", {},
      h("button", { class: isGrave ? "grave" : "primary" }, yes),
      h("button", { type: "button", autofocus: isGrave, onclick: () => dialog.close() }, "Cancel"))));
  dialog.showModal();
  return new Promise((resolve) => {
    dialog.onclose = () => {
      dialog.remove();
      resolve(answer);
    };
  });
}
