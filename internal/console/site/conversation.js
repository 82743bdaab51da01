// SMS, real-time text and TTY, read and answered in one way.

import { act } from "./actions.js";
import { h } from "./dom.js";
import { action, panel, tag } from "./parts.js";
import { changed, isMe, mayAct, myName, state } from "./state.js";
import { clock, join, titled } from "./words.js";

/** @import {Call, Message} from "./types.js" */

const longest = 500;

/**
 * @typedef {object} Draft  what is being written to one call, which is kept while another is looked at
 * @property {string} text
 * @property {boolean} isPrivate
 * @property {boolean} isScrolledBack
 * @property {string} failure
 */

/** @type {Map<string, Draft>} */
const drafts = new Map();

/** @param {Call} call */
function draftOf({ id }) {
  for (const other of drafts.keys()) {
    if (!state.calls.has(other)) {
      drafts.delete(other);
    }
  }
  const draft = drafts.get(id) ?? { text: "", isPrivate: false, isScrolledBack: false, failure: "" };
  drafts.set(id, draft);
  return draft;
}

/** @param {Call} call */
export function conversation(call) {
  const messages = call.transcript ?? [];
  if (messages.length === 0 && !call.text && !call.tty && !call.tty_query && call.kind !== "text") {
    return undefined;
  }
  const draft = draftOf(call);
  const via = messages.findLast((m) => m.from === "caller")?.via ?? (call.text ? "sms" : "tty");
  const { transfer, transfer_to: to, transferred_from: from } = call.text ?? {};
  const log = {
    tabindex: 0, role: "log", "aria-live": "off", "aria-label": "Messages", // alerts.js reads them out, in whole words
    onscroll: (/** @type {Event} */ event) => {
      const { scrollTop, scrollHeight, clientHeight } = /** @type {HTMLElement} */ (event.currentTarget);
      draft.isScrolledBack = scrollHeight - scrollTop - clientHeight > 30;
      changed();
    },
    drawn: (/** @type {HTMLElement} */ element) => {
      if (!draft.isScrolledBack) {
        element.scrollTop = element.scrollHeight;
      }
    },
    made: () => {
      draft.isScrolledBack = false;
    },
  };
  return panel(`Conversation by ${{ tty: "TTY", rtt: "real-time text" }[via] ?? "text"}`,
    (transfer || from) && h("p.notice", {}, join(" ", from && `Transferred from ${from}.`, transfer && `The transfer to ${to} is ${transfer}.`)),
    h("div.messages", log, messages.map(message), messages.length === 0 && h("p.empty", {}, "Nothing has been typed yet.")),
    draft.isScrolledBack && h("button.latest", { type: "button", onclick: () => {
      draft.isScrolledBack = false;
      changed();
    } }, "↓ Go to the latest"),
    call.tty_query && h("p.quiet", {}, "TTY query: ", queryResults[call.tty_query.result]),
    call.state !== "ended" && call.parties && mayAct() && composer(call, draft, via),
    via === "tty" && h("p.quiet", {},
      "TTY shorthand: GA is “go ahead”, Q a question mark, SK “stop keying” (goodbye), XXX an error, HD “hold”. End your turn with GA, and do not type while they do."));
}

/** @type {Record<string, string>} */
const queryResults = { pending: "waiting for an answer.", tty: "a TTY answered.", voice: "a sound answered, and no TTY.", no_answer: "no answer." };

/** @type {Record<string, string>} */
const deliveries = { queued: "… Sending", sent: "✓ Sent", delivered: "✓✓ Delivered" };

/**
 * @param {Message} m
 * @param {number} i
 */
function message(m, i) {
  const who = m.from === "agency" ? join(": ", "Agency", m.name) : m.name ?? titled(m.from);
  return h("div.message", { key: String(i), class: join(" ", m.from, m.private && "private", m.via) },
    h("p.about", {},
      m.private && tag("Private: the caller does not see this", "private"), " ",
      h("b", {}, m.from === "caller" ? "Caller" : who), " ", clock(m.at), " ",
      m.delivery === "failed" ? tag("✕ Not delivered", "urgent") : deliveries[m.delivery ?? ""], " ",
      m.damaged && tag("Damaged", "warn"), m.out_of_order && tag("Out of order", "warn"), m.media && tag(`Attachment not shown: ${m.media}`, "warn")),
    h("p.text", { dir: "auto" }, m.text),
    m.alternate && h("p.alternate", {}, h("b", {}, "Garbled? It may read: "), h("span.text", {}, m.alternate)));
}

/**
 * @param {Call} call
 * @param {Draft} draft
 * @param {string} via
 */
function composer(call, draft, via) {
  const owner = call.text?.owner;
  const mayWhisper = call.text?.transfer === "confirmed" || Boolean(call.text?.transferred_from);
  let obstacle = "";
  if (call.text && !isMe(owner)) {
    obstacle = owner ? `${owner} has this session.` : "Claim the session to answer.";
  } else if (!call.text && call.state === "ringing") {
    obstacle = "Answer the call first.";
  }
  const box = () => /** @type {HTMLTextAreaElement} */ (document.getElementById("reply"));
  const write = (/** @type {string} */ text) => {
    draft.text = text;
    if (state.route.item === call.id) {
      box().value = text;
    }
    changed();
  };
  const send = async () => {
    const { text, isPrivate } = draft;
    if (obstacle || !state.live || !text.trim()) {
      return;
    }
    write(""); // at once, so that they can type on
    const { refusal } = await act(call, "messages", { by: myName() || undefined, text, private: isPrivate || undefined });
    draft.failure = refusal ? state.outcome.text : "";
    if (refusal) {
      state.outcome.text = "";
      write(join(" ", text, draft.text));
    }
  };
  const whom = draft.isPrivate ? "Private, to the other agency only" : "To the caller";
  return h("div.composer", { class: draft.isPrivate && "private" },
    h("label", { for: "reply" }, obstacle || whom),
    h("div.line", {},
      h("textarea", {
        id: "reply", rows: 2, maxlength: longest, spellcheck: String(via !== "tty"), class: via,
        made: (element) => Object.assign(element, { value: draft.text }),
        oninput: () => {
          draft.text = box().value;
        },
        onkeydown: (event) => {
          if (event.key === "Enter" && !event.shiftKey && !event.isComposing) {
            event.preventDefault();
            void send();
          }
        },
      }),
      action(draft.isPrivate ? "Send privately" : "Send", send, { key: "send", class: "primary", off: Boolean(obstacle) })),
    h("p.outcome.failed", { role: "alert" }, draft.failure && `✕ Not sent. ${draft.failure}`),
    h("div.buttons", { role: "group", "aria-label": "Presets" },
      (mayWhisper || draft.isPrivate) && action("Private", () => {
        draft.isPrivate = !draft.isPrivate;
        changed();
      }, { "aria-pressed": draft.isPrivate, class: "whisper", off: Boolean(obstacle) }),
      state.textDesk.presets.map(({ name, text }) => action(titled(name), () => {
        write(join(" ", draft.text, text, via === "tty" && !/\b(GA|SK)$/i.test(text) && "GA"));
        box().focus();
      }, { key: `preset ${name}`, title: text, off: Boolean(obstacle) }))));
}
