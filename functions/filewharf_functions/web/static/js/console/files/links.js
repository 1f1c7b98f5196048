// Making and revoking the links to a file.

import { now } from "../../service.js";
import { openDialog } from "../../ui/dialog.js";
import { errorNotice, fill, h } from "../../ui/dom.js";
import { count, date } from "../../ui/format.js";
import { checkbox, copyField, field, onSubmit } from "../../ui/forms.js";
import { pageQuery } from "../client.js";
import { PagedList, row } from "../list.js";

const LIFETIMES = {
  Never: "",
  "In an hour": 1,
  "In a day": 24,
  "In a week": 168,
  "In 30 days": 720,
};

export function manageLinks({ client }, file) {
  const path = `/files/file_${file.id}/links`;
  const outcome = h("div.stack", { role: "status" });
  const list = new PagedList({
    async load(cursor) {
      const page = await client.fourfile("GET", path + pageQuery(cursor));
      return [page.data, page.next_cursor];
    },
    render: (link) => linkRow(link, () => revoke(link)),
    empty: h("p.muted", "This file has no links."),
  });
  const form = onSubmit(linkForm(), async (values) => {
    const { link } = await client.fourfile("POST", path, terms(values));
    form.reset();
    list.put(link);
    fill(
      outcome,
      h("p.notice.good", "Copy the link now. It is shown only this once."),
      copyField("new link", link.url, { primary: true }),
    );
    outcome.querySelector("button").focus();
  });

  async function revoke(link) {
    try {
      await client.fourfile("DELETE", `/links/${link.id}`);
      list.remove(link);
      fill(outcome, h("p.notice", "The link was revoked."));
    } catch (error) {
      fill(outcome, errorNotice(error.message));
    }
  }

  openDialog(`Links to ${file.name}`, form, outcome, h("h3", "Existing links"), list.element);
}

function linkForm() {
  const lifetimes = Object.entries(LIFETIMES).map(([label, value]) =>
    h("option", { value }, label),
  );
  return h(
    "form.stack",
    h(
      "div.columns",
      field("Expires", h("select", { name: "hours" }, lifetimes)),
      field("Download limit", { type: "number", name: "most", min: 1, placeholder: "No limit" }),
    ),
    field("Password", {
      type: "password",
      name: "password",
      autocomplete: "new-password",
      maxlength: 1024,
      placeholder: "None",
    }),
    h(
      "div.spread",
      checkbox("Desktop client only", { name: "desktop" }),
      h("button.button.primary", "Create link"),
    ),
  );
}

const terms = ({ hours, most, password, desktop }) => ({
  expires_at: hours ? new Date(now() + hours * 3_600_000).toISOString() : null,
  max_downloads: most ? Number(most) : null,
  password: password || null,
  delivery_policy: desktop ? "desktop_only" : null,
});

function linkRow(link, onclick) {
  const facts = [
    count(link.downloads, "download"),
    link.downloads_left !== null && `${link.downloads_left} left`,
    link.expires_at &&
      `${Date.parse(link.expires_at) > now() ? "expires" : "expired"} ${date(link.expires_at)}`,
    link.password_protected && "password",
    link.delivery_policy === "desktop_only" && "desktop only",
  ];
  const revoke = h("button.button.risky", { "aria-label": `Revoke ${link.id}`, onclick }, "Revoke");
  return row(null, h("code", link.id), facts.filter(Boolean).join(" · "), revoke);
}
