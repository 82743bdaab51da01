// The console starts here. feed.js keeps the state current, and each change draws the page again from it.

import { startAlerts } from "./alerts.js";
import { board } from "./board.js";
import { callPane } from "./call.js";
import { h, render } from "./dom.js";
import { fetchCurrentCall, follow } from "./feed.js";
import { header, lostBanner, owed } from "./header.js";
import { linesPage } from "./lines.js";
import { draftOf, holdsWords, tidyOutbox } from "./outbox.js";
import { mindingThePointer, watchPointer } from "./pointer.js";
import { forgetSearch, openTranscript, searchPane, transcriptPage } from "./search.js";
import { signInPage } from "./signin.js";
import { changed, currentCall, drawWith, needsSignIn, state } from "./state.js";
import { markRead } from "./triage.js";
import { join } from "./words.js";

/** @import {Child} from "./dom.js" */

/** @type {Record<string, () => Child>} */
const views = {
  calls: () => [board(), callPane()],
  search: () => [searchPane(), callPane()],
  lines: linesPage,
  transcript: transcriptPage,
};

const page = /** @type {HTMLElement} */ (document.getElementById("page"));
const systemIsLight = matchMedia("(prefers-color-scheme: light)");

/** Whether the user has just chosen a call, which is the only time that the focus is moved for them. */
let hasChosen = false;

function draw() {
  tidyOutbox();
  const { theme = "dark" } = state.preferences;
  document.documentElement.dataset.theme = theme === "system" ? (systemIsLight.matches ? "light" : "dark") : theme;
  const standing = state.live ? owed().map(([n, words]) => `${n} ${words}`).join(", ") : state.tried && "NOT LIVE";
  document.title = join(" · ", needsSignIn() ? "Sign in" : standing, "Spillway");
  if (needsSignIn()) {
    forgetSearch();
    document.querySelector("dialog")?.close();
    render(page, signInPage());
    return;
  }

  const { view } = state.route;
  const hadFocus = document.activeElement?.closest("#call");
  const main = h("main", { key: view, class: join(" ", view, !state.live && "stale") }, views[view]());
  mindingThePointer(() => render(page, header(), lostBanner(), main));
  const call = currentCall();
  if ((hasChosen && call) || (hadFocus && document.activeElement === document.body)) { // or what had it is gone
    hasChosen = false;
    document.getElementById("call")?.focus({ preventScroll: true });
  }
  if (call && view !== "transcript" && document.visibilityState === "visible" && !draftOf(call.id).isScrolledBack) {
    markRead(call);
  }
}

function navigate() {
  const [, view, item = ""] = location.hash.split("/");
  try {
    state.route = Object.hasOwn(views, view) ? { view, item: decodeURIComponent(item) } : { view: "calls", item: "" };
  } catch {
    state.route = { view, item: "" };
  }
  if (view === "transcript") {
    openTranscript();
  }
  if (state.live) {
    void fetchCurrentCall();
  }
  changed();
}

addEventListener("hashchange", () => {
  hasChosen = true;
  navigate();
});
addEventListener("keydown", (event) => {
  if (event.key === "Escape" && event.target instanceof Element && event.target.closest("#call")) {
    /** @type {HTMLElement | null} */ (page.querySelector('a.row[aria-current], a.row[tabindex="0"]'))?.focus();
  }
});
addEventListener("click", (event) => {
  if (event.target instanceof Element && event.target.closest("a.row[aria-current]")) { // the address does not change
    hasChosen = true;
    changed();
  }
});
addEventListener("beforeunload", (event) => holdsWords() && event.preventDefault());

watchPointer();
drawWith(draw);
navigate();
startAlerts();
setInterval(changed, 1000);
void follow();
