// A file on its way, as a row of a list.

import { h, icon, named } from "./dom.js";
import { size } from "./format.js";
import { kindOf } from "./media.js";

export class TransferRow {
  #size;
  #bar;
  #detail = h("p.row-detail");
  actions = h("div.row-actions");

  constructor(name, bytes) {
    this.#size = bytes;
    this.#bar = h("progress", { max: bytes || 1, "aria-label": `Progress of ${name}` });
    const text = h("div.row-text", h("p.row-name", named(name)), this.#bar, this.#detail);
    this.element = h("li.row", h("span.tile", icon(kindOf(name))), text, this.actions);
    this.say();
  }

  progress(verb, bytes) {
    this.#show(`${verb} · ${size(bytes)} of ${size(this.#size)}`, false);
    this.#bar.hidden = false;
    this.#bar.value = bytes;
  }

  say(text) {
    this.#show(size(this.#size) + (text ? ` · ${text}` : ""), false);
  }

  fail(message) {
    this.#show(message, true);
  }

  #show(text, failed) {
    this.#bar.hidden = true;
    if (failed) this.#detail.setAttribute("role", "alert");
    else this.#detail.removeAttribute("role");
    this.#detail.classList.toggle("failed", failed);
    this.#detail.textContent = text;
  }
}

/** Has the browser ask before it leaves the page, until `work` is over. */
export async function holdingPage(work) {
  const hold = (event) => event.preventDefault();
  window.addEventListener("beforeunload", hold);
  try {
    return await work;
  } finally {
    window.removeEventListener("beforeunload", hold);
  }
}
