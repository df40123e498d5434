// The API key: asked for when the service wants one, and kept for this tab alone.

import { store, stored } from "../browser/tab-storage.js";
import { el } from "../display/dom.js";
import { openDialog } from "../forms/dialog.js";

const STORE = "afp-api-key";
let asking = null;

export function storedKey() {
  return stored(STORE);
}

/** Resolves to whether a key was given. Calls that are refused together share one prompt. */
export function askForKey() {
  asking ??= prompt().finally(() => {
    asking = null;
  });
  return asking;
}

export function offerToForgetKey() {
  const button = document.getElementById("forget-key");
  button.hidden = !storedKey();
  button.onclick = () => {
    store(STORE, null);
    location.reload();
  };
}

function prompt() {
  const input = el("input", {
    type: "password",
    required: true,
    autocomplete: "off",
    // Nothing else can be sent in a header.
    pattern: "[ -~\\u00a0-\\u00ff]+",
  });
  return openDialog({
    title: "This service needs an API key",
    action: "Continue",
    content: [
      el("p.muted", "Ask whoever runs it. The key is kept until you close this tab."),
      el("label.field", el("span", "API key"), input),
      storedKey() && el("p.fault", { role: "alert" }, "That key is not known."),
    ],
    onSubmit() {
      store(STORE, input.value.trim());
      offerToForgetKey();
    },
  });
}
