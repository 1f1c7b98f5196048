// A WebFolder's files, kept up to date while its sender is still uploading.

import { safeName } from "../save/paths.js";
import { zip } from "../save/zip.js";
import { ServiceError, now, pause } from "../service.js";
import { fill, h, icon, named } from "../ui/dom.js";
import { count, date, duration, size } from "../ui/format.js";
import { deleteButton } from "../webfolder/deletion.js";
import { FileRow } from "./file.js";
import { SavingRow } from "./saving.js";

const UPLOADING_MILLISECONDS = 2000;
const COMPLETE_MILLISECONDS = 60_000;

export class FolderView {
  #remote;
  #listing;
  #rows;
  #summary = h("p.muted");
  #status = h("div.stack", { role: "status" });
  #archive = h("ul.rows");
  #all = h(
    "button.button.primary.growing",
    { onclick: () => this.#saveAll() },
    icon("download"),
    "Download all",
  );

  constructor(remote, key, listing, paths, onGone) {
    this.#remote = remote;
    this.#rows = listing.files.map((file, index) => new FileRow(remote, key, file, paths[index]));
    const title = h("div", h("h1", named(listing.title)), this.#summary);
    const heading = h("div.heading", h("span.emblem", icon("folder")), title);
    const privacy = h("span.badge.good", icon("lock"), "Decrypted only in your browser");
    const remove =
      remote.apiAuth && deleteButton(remote, () => onGone(new ServiceError("Deleted", 404)));
    this.element = h(
      "section.card",
      h("div.padded.stack", h("div.spread", heading, this.#all), this.#status),
      this.#archive,
      h(
        "ul.rows",
        this.#rows.map((row) => row.element),
      ),
      h("div.card-foot.spread", privacy, remove),
    );
    this.#show(listing);
  }

  /** Throws once the folder is gone. A passing fault only delays the next look. */
  async follow() {
    for (;;) {
      await pause(this.#listing.complete ? COMPLETE_MILLISECONDS : UPLOADING_MILLISECONDS);
      if (document.hidden) continue;
      try {
        this.#show(await this.#remote.listing());
      } catch (error) {
        if (!error.passing) throw error;
      }
    }
  }

  #show(listing) {
    this.#listing = listing;
    const { files, expires_at: expiresAt } = listing;
    files.forEach((file, index) => this.#rows[index].update(file, expiresAt));
    const total = files.reduce((sum, file) => sum + file.size, 0);
    const left = duration(Date.parse(expiresAt) - now());
    this.#summary.textContent = `${count(files.length, "file")} · ${size(total)} · expires in ${left}`;
    this.#summary.title = `Expires ${date(expiresAt)}`;
    this.#all.hidden = this.#rows.filter((row) => row.available).length < 2;
    this.#announce();
  }

  #announce() {
    const closed = this.#rows.filter((row) => !row.available).length;
    const uploading =
      "The sender is still uploading. A download can start now, and will wait for the rest.";
    const ended = `The free download hours of ${count(closed, "file")} are over. Ask the sender for a new link.`;
    const notices = [
      !this.#listing.complete && h("p.notice", uploading),
      closed > 0 && h("p.notice.warning", ended),
    ];
    const next = h("div", notices);
    // Screen readers speak every change.
    if (next.textContent !== this.#status.textContent) fill(this.#status, [...next.children]);
    this.#status.hidden = !this.#status.children.length;
  }

  async #saveAll() {
    if (this.#all.hasAttribute("aria-disabled")) return;
    const name = `${safeName(this.#listing.title)}.zip`;
    const rows = this.#rows.filter((row) => row.available);
    const archive = (signal) =>
      zip(
        rows.map((row) => row.entry(signal)),
        new Date(this.#listing.created_at),
      );
    const row = new SavingRow(name, archive().size);
    fill(this.#archive, row.element);
    this.#all.setAttribute("aria-disabled", "true");
    await row.save((signal) => archive(signal).pieces);
    this.#all.removeAttribute("aria-disabled");
  }
}
