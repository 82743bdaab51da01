// Signing in.

import { explain, post } from "./api.js";
import { h, submitted } from "./dom.js";
import { field } from "./parts.js";
import { changed, state } from "./state.js";

let failure = "";

/** @param {SubmitEvent} event */
async function signIn(event) {
  const password = /** @type {HTMLInputElement} */ (/** @type {HTMLFormElement} */ (event.currentTarget).elements.namedItem("password"));
  failure = "";
  changed();
  try {
    await post("/v1/session", submitted(event)); // the feed notices by itself
  } catch (error) {
    failure = `✕ ${explain(error)}`;
    password.select();
  }
  changed();
}

export function signInPage() {
  return h("main.sign-in", {}, h("form.panel", { onsubmit: signIn },
    h("h1", {}, "Sign in to Spillway"),
    h("p", { class: state.wasShutOut && "notice urgent" }, state.wasShutOut && "You have been signed out. ", "No calls are shown until you sign in."),
    field("Name", "name", { required: true, autocomplete: "username", made: (element) => queueMicrotask(() => element.focus()) }),
    field("Password", "password", { required: true, type: "password", autocomplete: "current-password" }),
    h("p.outcome.failed", { role: "alert" }, failure),
    h("button.primary", {}, "Sign in")));
}
