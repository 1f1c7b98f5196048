// Saving a stream of bytes as a file, in the best way that this browser has.

import { MIB, toBlob } from "../bytes.js";
import { confirm } from "../ui/dialog.js";
import { h } from "../ui/dom.js";
import { size as readable } from "../ui/format.js";
import { openWorkerDownload } from "./worker-download.js";

/** Up to here a file is gathered in memory, which needs no dialog and leaves nothing half-written. */
const MOST_IN_MEMORY = 64 * MIB;

/** Call it straight from a click. Throws an AbortError if the person backs out. */
export async function save(name, size, pieces) {
  if (size > MOST_IN_MEMORY) {
    const sink = (await openPickedFile(name)) ?? (await openWorkerDownload(name, size));
    if (sink) return pour(pieces, sink);
    if (!(await acceptsMemoryUse(size))) throw new DOMException("Cancelled", "AbortError");
  }
  const url = URL.createObjectURL(await toBlob(pieces, "application/octet-stream"));
  h("a", { href: url, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(url), 60_000);
}

async function openPickedFile(suggestedName) {
  try {
    return await (await window.showSaveFilePicker?.({ suggestedName }))?.createWritable();
  } catch (error) {
    if (error.name === "AbortError") throw error;
    return null; // such as a policy that forbids it
  }
}

async function pour(pieces, sink) {
  try {
    for await (const piece of pieces) await sink.write(piece);
    await sink.close();
  } catch (error) {
    await sink.abort().catch(() => {});
    throw error;
  }
}

function acceptsMemoryUse(size) {
  const text =
    `It would hold all ${readable(size)} in memory first, which may be slow or may close the tab. ` +
    "Another browser, a window that is not private, or the filewharf receive command avoids that.";
  return confirm("This browser cannot save straight to disk", text, "Download anyway", "primary");
}
