// Renaming and deleting a file or folder.

import { ask, confirm } from "../../ui/dialog.js";
import { toast } from "../../ui/dom.js";
import { field } from "../../ui/forms.js";
import { fromYetiFile, fromYetiFolder } from "./library.js";

export async function rename({ client, list }, entry) {
  const action = ({ name }) =>
    entry.isFolder
      ? client
          .yetishare("folder/edit", { folder_id: entry.id, folder_name: name.trim() || name })
          .then(fromYetiFolder)
      : client
          .yetishare("file/edit", { file_id: entry.id, filename: name.trim() || name })
          .then(fromYetiFile);
  const content = field("Name", {
    name: "name",
    value: entry.name,
    required: true,
    maxlength: 255,
  });
  const asked = ask(`Rename ${entry.name}`, content, { label: "Rename", action });
  const extension = entry.isFolder ? -1 : entry.name.lastIndexOf(".");
  content
    .querySelector("input")
    .setSelectionRange(0, extension > 0 ? extension : entry.name.length);
  const renamed = await asked;
  if (renamed) list.put(renamed);
}

export async function remove({ client, list }, entry) {
  const sure = (text, action) => confirm(`Delete ${entry.name}?`, text, "Delete", "danger", action);
  if (entry.isFolder) {
    const text =
      "The folder and its subfolders are removed, and the files in them go to the trash.";
    if (!(await sure(text, () => client.yetishare("folder/delete", { folder_id: entry.id }))))
      return;
  } else if (client.has("yetishare")) {
    await client.yetishare("file/delete", { file_id: entry.id });
    toast(`Moved ${entry.name} to the trash`);
  } else if (
    !(await sure("This cannot be undone.", () =>
      client.fourfile("DELETE", `/files/file_${entry.id}`),
    ))
  ) {
    return;
  }
  list.remove(entry);
}
