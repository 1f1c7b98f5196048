// One file of a WebFolder: its upload's progress, its download and its preview.

import { MIB, toBlob } from "../bytes.js";
import { now } from "../service.js";
import { closed, openDialog } from "../ui/dialog.js";
import { errorNotice, fill, h, icon, iconButton } from "../ui/dom.js";
import { duration } from "../ui/format.js";
import { kindOf, mediaType } from "../ui/media.js";
import { plaintext } from "../webfolder/download.js";
import { SavingRow } from "./saving.js";

const LARGEST_PREVIEW = 256 * MIB;

export class FileRow extends SavingRow {
  available = true;
  #isSender;
  #read;
  #shown;

  constructor(remote, key, file, path) {
    super(path, file.size);
    this.#isSender = Boolean(remote.apiAuth);
    this.#read = (signal) => plaintext(remote, key, file, signal);
    const previewable = mediaType(path) && file.size > 0 && file.size <= LARGEST_PREVIEW;
    const download = { "aria-label": `Download ${path}`, onclick: () => this.save(this.#read) };
    fill(
      this.actions,
      previewable && iconButton("eye", `Preview ${path}`, () => this.#preview()),
      h("button.button.shrinking", download, icon("download"), h("span", "Download")),
    );
  }

  entry(signal) {
    return { path: this.path, size: this.size, read: () => this.#read(signal) };
  }

  update(file, folderExpiresAt) {
    if (this.busy) return;
    const endsFirst = file.free_until && file.free_until < folderExpiresAt && !this.#isSender;
    const left = endsFirst ? Date.parse(file.free_until) - now() : Infinity;
    this.available = left > 0;
    this.actions.hidden = !this.available;
    if (!file.complete) {
      this.progress("Arriving", Math.min(file.size, file.uploaded_chunks * file.chunk_size));
      return;
    }
    const text = this.available ? endsFirst && `${duration(left)} left` : "Free hours are over";
    // Unless it has changed, "Saved" or an error stays in view.
    if (text !== this.#shown) this.say(text);
    this.#shown = text;
  }

  async #preview() {
    const blob = await this.fetch(this.#read, (pieces) => toBlob(pieces, mediaType(this.path)));
    if (!blob) return;
    const [src, kind] = [URL.createObjectURL(blob), kindOf(this.path)];
    const onerror = () =>
      media.replaceWith(errorNotice("This browser cannot show the file. Download it instead."));
    const media =
      kind === "image"
        ? h("img.preview", { src, onerror, alt: this.path })
        : h(`${kind}.preview`, { src, onerror, controls: true });
    const dialog = openDialog(this.path, media);
    dialog.classList.toggle("roomy", kind !== "audio");
    await closed(dialog);
    URL.revokeObjectURL(src);
  }
}
