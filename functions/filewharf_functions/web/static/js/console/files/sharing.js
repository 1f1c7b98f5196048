// Who may open a folder's page.

import { ask } from "../../ui/dialog.js";
import { h, toast } from "../../ui/dom.js";
import { checkbox, copyField, field } from "../../ui/forms.js";
import { fromYetiFolder } from "./library.js";
import { md5 } from "./md5.js";

const LEVELS = [
  "Private: nobody",
  "Unlisted: anyone with the link",
  "Public: also found by its name",
];

export async function share({ client, list, trail }, folder) {
  const options = LEVELS.map((label, value) =>
    h("option", { value, selected: value === folder.visibility }, label),
  );
  const password = {
    type: "password",
    name: "password",
    autocomplete: "new-password",
    maxlength: 1024,
  };
  const closedBy = trail.find(({ visibility }) => visibility === 0);
  const content = [
    closedBy &&
      h(
        "p.notice.warning",
        `Nobody can open it while ${closedBy.name}, which holds it, is private.`,
      ),
    field("Who can open it", h("select", { name: "visibility" }, options)),
    field(
      "Password",
      password,
      folder.hasPassword ? "Leave it empty to keep the present one." : "Optional.",
    ),
    folder.hasPassword && checkbox("Remove the password", { name: "clear" }),
    h("div.field", "Link", copyField("folder link", folder.url)),
  ];
  function action({ visibility, password, clear }) {
    const hashed = password ? md5(password) : clear && "null";
    return client.yetishare("folder/edit", {
      folder_id: folder.id,
      is_public: visibility,
      access_password: hashed,
    });
  }
  const changed = await ask(`Share ${folder.name}`, content, { label: "Save", action });
  if (!changed) return;
  list.put(fromYetiFolder(changed));
  toast("Sharing saved.");
}
