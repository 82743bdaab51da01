// SMS, real-time text and TTY, read and answered in one way.

import { announce } from "./alerts.js";
import { h } from "./dom.js";
import { discard, draftOf, lettersTo, send } from "./outbox.js";
import { action, panel, tag, typed } from "./parts.js";
import { changed, isMe, mayAct, state } from "./state.js";
import { clock, join, titled } from "./words.js";

/** @import {Draft, Letter} from "./outbox.js" */
/** @import {Call, Message} from "./types.js" */

const longest = 500;
/** What a TTY has no key for. */
const beyondBaudot = /[^A-Za-z0-9\s\-$',!:(")=?+./;]/gu;

/** @param {Call} call */
export function conversation(call) {
  const messages = call.transcript ?? [];
  if (messages.length === 0 && !call.text && !call.tty && !call.tty_query && call.kind !== "text") {
    return undefined;
  }
  const draft = draftOf(call.id);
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
    h("div.messages", log, messages.map(message), lettersTo(call).map((item) => letter(call, item)), messages.length === 0 && h("p.empty", {}, "Nothing has been typed yet.")),
    draft.isScrolledBack && h("button.latest", { type: "button", onclick: () => {
      draft.isScrolledBack = false;
      changed();
    } }, "↓ Go to the latest"),
    call.tty_query && h("p.quiet", {}, "TTY query: ", queryResults[call.tty_query.result]),
    call.state !== "ended" && call.parties && mayAct() && composer(call, draft, via),
    call.state === "ended" && draft.text.trim() && h("p.notice.warn", {}, h("b", {}, "It ended before you sent: "), draft.text),
    via === "tty" && h("p.quiet", {},
      "TTY shorthand: GA is “go ahead”, Q a question mark, SK “stop keying” (goodbye), XXX an error, HD “hold”. End your turn with GA, and do not type while they do."));
}

/** @type {Record<string, string>} */
const queryResults = { pending: "waiting for an answer.", tty: "a TTY answered.", voice: "a sound answered, and no TTY.", no_answer: "no answer." };

const privateTag = () => tag("Private: the caller does not see this", "private");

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
      m.private && privateTag(), " ",
      h("b", {}, m.from === "caller" ? "Caller" : who), " ", clock(m.at), " ",
      m.delivery === "failed" ? tag("✕ Not delivered", "urgent") : deliveries[m.delivery ?? ""], " ",
      m.damaged && tag("Damaged", "warn"), m.out_of_order && tag("Out of order", "warn"), m.media && tag(`Attachment not shown: ${m.media}`, "warn")),
    h("p.text", { dir: "auto" }, typed(m.text)),
    m.alternate && h("p.alternate", {}, h("b", {}, "Garbled? It may read: "), h("span.text", {}, m.alternate)));
}

/**
 * One that the daemon does not have, or is not known to have. It is sent again only as what it was, private or not.
 * @param {Call} call
 * @param {Letter} item
 */
function letter(call, item) {
  const hasFailed = item.stage === "refused" || item.stage === "unconfirmed";
  const again = () => {
    discard(item);
    send(call, item.text, item.isPrivate);
  };
  return h("div.message.call_taker", { class: join(" ", item.isPrivate && "private", hasFailed && "unsent") },
    h("p.about", {}, item.isPrivate && privateTag(), " ", hasFailed ? tag(item.stage === "refused" ? "✕ Not sent" : "? Not confirmed", "urgent") : deliveries.queued, " ", item.why),
    h("p.text", { dir: "auto" }, typed(item.text)),
    hasFailed && h("div.buttons", {},
      action("Send again", again, { off: call.state === "ended" }),
      h("button", { type: "button", onclick: () => discard(item) }, "Discard")));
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
    draft.text = box().value = text;
    changed();
  };
  const submit = () => {
    if (obstacle || !state.live) {
      announce(`Not sent. ${obstacle || "The page is not live."}`);
    } else if (draft.text.trim()) {
      draft.isScrolledBack = false;
      send(call, draft.text, draft.isPrivate);
      write("");
    }
  };
  const strange = via === "tty" ? [...new Set(draft.text.match(beyondBaudot))].join(" ") : "";
  const whom = draft.isPrivate ? "Private, to the other agency only" : "To the caller";
  return h("div.composer", { class: draft.isPrivate && "private" },
    h("label", { for: "reply", class: obstacle && draft.text && "failed" }, obstacle ? join(" ", obstacle, draft.text && "Your words cannot be sent.") : whom),
    h("div.line", {},
      h("textarea", {
        id: "reply", rows: 2, maxlength: longest, spellcheck: String(via !== "tty"), class: via,
        made: (element) => Object.assign(element, { value: draft.text }),
        oninput: () => {
          draft.text = box().value;
          changed();
        },
        onkeydown: (event) => {
          if (event.key === "Enter" && !event.shiftKey && !event.isComposing) {
            event.preventDefault();
            submit();
          }
        },
      }),
      action(draft.isPrivate ? "Send privately" : "Send", submit, { key: "send", class: "primary", off: Boolean(obstacle) })),
    h("p.quiet", { role: "status" }, strange && `A TTY has no ${strange}. Each goes as a word or a plain letter, or not at all.`),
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
