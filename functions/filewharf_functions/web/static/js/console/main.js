// The console: signing in, and showing the view that the fragment names.
//
// Views are loaded when they are first needed. Each script is a Lambda call, and a new AWS account
// may run only ten of those at once.

import { emptyState, fill, h, loading } from "../ui/dom.js";
import { isSignedIn, signOut } from "./session.js";

const main = document.getElementById("main");
let leaving = new AbortController();

window.addEventListener("hashchange", () => show({ focus: true }));
document.getElementById("sign-out").addEventListener("click", () => {
  signOut();
  location.reload();
});
show();

async function show({ focus = false } = {}) {
  leaving.abort();
  const { signal } = (leaving = new AbortController());
  for (const dialog of document.querySelectorAll("dialog")) dialog.close();
  document.getElementById("account").hidden = !isSignedIn();
  document.title = "Console · filewharf";
  const slow = setTimeout(() => signal.aborted || fill(main, loading()), 400);
  const content = await view(signal).catch(failure);
  clearTimeout(slow);
  if (signal.aborted) return;
  fill(main, content);
  const places = focus ? ["[autofocus]", ".tabs [aria-current]", "h1"] : ["[autofocus]"];
  const start = places.map((selector) => main.querySelector(selector)).find(Boolean);
  if (start?.tagName === "H1") start.tabIndex = -1;
  start?.focus();
}

async function view(signal) {
  if (!isSignedIn()) return (await import("./sign-in.js")).signInView(show);
  const [, id, tab, folderId] =
    /^#\/projects\/(\d+)(?:\/(\w+))?(?:\/(\d+))?/.exec(location.hash) ?? [];
  if (!id) return (await import("./projects.js")).projectsView();
  return (await import("./project.js")).projectView(id, tab, { folderId, signal, refresh: show });
}

function failure(error) {
  const action = h("button.button", { onclick: () => location.reload() }, "Try again");
  const state = emptyState("alert", "This could not be loaded", error.message, {
    action,
    heading: "h1",
  });
  return h("section.card", { role: "alert" }, state);
}
