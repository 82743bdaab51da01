// The procedure's advice, and the observations that it turns on.

import { act } from "./actions.js";
import { h } from "./dom.js";
import { action, ask, field, panel, tag } from "./parts.js";
import { myName, state } from "./state.js";
import { isCallers, place, source, titled } from "./words.js";

/** @import {Call, Question} from "./types.js" */

/** These always stand first, and above the steps, so that no button moves from under the pointer. */
const everyday = ["line", "distress", "callback", "misdial", "unsafe_to_call_back"];
const ofATyped = ["unsafe_to_call_back", "caller_address"];

/** @param {Call} call */
export function advicePanel(call) {
  const { advice } = call;
  const usual = call.text && !call.callback_due ? ofATyped : everyday;
  const first = usual.flatMap((name) => state.questions.filter((question) => question.name === name));
  const others = state.questions.filter((question) => !first.includes(question));
  const matters = (/** @type {Question} */ { name }) => advice?.find_out?.includes(name) || call.observations?.[name];
  const rows = (/** @type {Question[]} */ questions) => questions.map((question) => observation(call, question));
  return panel(advice ? "What to do" : "Observations",
    h("div.observations", {}, rows([...first, ...others.filter(matters)])),
    advice?.steps && h("ol.steps", {}, advice.steps.map((step) => h("li", {}, step))),
    advice?.type_code && advice.location && h("p.use", { class: !isCallers(advice.location) && "tower" },
      h("b", {}, "Location to use: "), `${place(advice.location)} (from ${source(advice.location)})`),
    h("details", {}, h("summary", {}, "Other observations"), h("div.observations", {}, rows(others.filter((question) => !matters(question))))),
    advice?.rule && h("p.quiet", {}, `By the rule ${advice.rule}${advice.procedure ? ` of ${advice.procedure}` : ""}. It advises only.`));
}

/**
 * @param {Call} call
 * @param {Question} question
 */
function observation(call, { name, label, values }) {
  const noted = call.observations?.[name];
  const isOurs = noted?.from === "call_taker";
  const observe = (/** @type {string} */ value) => act(call, "observations", { [name]: value, by: myName() || undefined });
  const option = (/** @type {string} */ value) => action(titled(value), () => observe(isOurs && noted.value === value ? "" : value), { "aria-pressed": noted?.value === value });
  const typed = noted && noted.value !== "none" ? noted.value : "";
  const type = async () => {
    const hint = name.endsWith("address") ? "House number and street, a comma, then the town" : label;
    const answer = await ask(label, "Save", field(hint, "value", { value: typed, maxlength: 200 }));
    return answer && observe(answer.value);
  };
  return h("div.observation", { key: name, role: "group", "aria-label": label },
    h("span.label", {}, label, " ", call.advice?.find_out?.includes(name) && tag("Find out", "warn"), noted && !isOurs && tag("Automatic")),
    h("span.buttons", {}, values?.map(option) ?? [
      action(typed || "Enter…", type, { key: "enter", class: typed && "filled" }),
      option("none"),
    ]));
}
