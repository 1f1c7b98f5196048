// The link of an upload, and how far each of its files has come.

import { errorNotice, fill, h, icon, toast } from "../ui/dom.js";
import { count, duration, size } from "../ui/format.js";
import { copyField } from "../ui/forms.js";
import { TransferRow, holdingPage } from "../ui/transfer.js";
import { deleteButton } from "../webfolder/deletion.js";

export function showUpload(container, upload, startOver) {
  const stop = new AbortController();
  const rows = new Map(
    upload.files.map((entry) => [entry, new TransferRow(entry.path, entry.file.size)]),
  );
  const status = h("div.stack", { role: "status" });
  const again = h("button.button", { hidden: true, onclick: startOver }, icon("plus"), "Send more");
  const remove = deleteButton(upload.remote, () => {
    stop.abort();
    toast("The files were deleted.");
    startOver();
  });

  function onChange(entry) {
    if (entry.complete) rows.get(entry).say("Sent");
    else if (entry.sent) rows.get(entry).progress("Sending", entry.sent);
    else rows.get(entry).say("Waiting");
  }

  async function run() {
    fill(
      status,
      h("p.notice", "You can share the link now. Keep this page open until the upload ends."),
    );
    try {
      await holdingPage(upload.run(onChange, stop.signal));
      fill(
        status,
        h("p.notice.good", "Everything is sent. Keep the link: it cannot be shown again."),
      );
      again.hidden = false;
    } catch (error) {
      fill(status, errorNotice(error.message), h("button.button", { onclick: run }, "Try again"));
    }
  }

  const link = copyField("link", upload.link, { primary: true });
  fill(
    container,
    h(
      "section.card",
      h("div.padded.stack", heading(upload), link, status),
      h(
        "ul.rows",
        [...rows.values()].map((row) => row.element),
      ),
      h("div.card-foot.spread", remove, again),
    ),
  );
  link.querySelector("button").focus();
  upload.files.forEach(onChange);
  run();
}

function heading({ files, retentionHours }) {
  const hours = Math.min(retentionHours, ...files.map((file) => file.freeDownloadHours));
  const total = files.reduce((sum, { file }) => sum + file.size, 0);
  const detail = `${count(files.length, "file")} · ${size(total)} · ${duration(hours * 3_600_000)} to download`;
  return h(
    "div.heading",
    h("span.emblem", icon("link")),
    h("div", h("h2", "Your link is ready"), h("p.muted", detail)),
  );
}
