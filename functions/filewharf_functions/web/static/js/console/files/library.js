// A project's files and folders in one shape, from whichever APIs are on.

import { pageQuery } from "../client.js";

export const ROOT = "null"; // as YetiShare spells it

const PAGE_SIZE = 100;

export const fromYetiFolder = (folder) => ({
  isFolder: true,
  id: folder.id,
  name: folder.folderName,
  parentId: folder.parentId,
  size: Number(folder.totalSize),
  files: folder.file_count,
  folders: folder.child_folder_count,
  visibility: Number(folder.isPublic),
  hasPassword: folder.accessPassword !== null,
  url: folder.url_folder,
});

export const fromYetiFile = (file) => ({
  id: file.id,
  name: file.filename,
  size: Number(file.fileSize),
  type: file.fileType,
  created: `${file.uploadedDate.replace(" ", "T")}Z`,
});

export const fromFourfile = (file) => ({
  id: file.id.replace("file_", ""),
  name: file.name,
  size: file.size,
  created: file.created_at,
});

/** `[entries, nextCursor]`. Without YetiShare there are no folders, and one list holds every file. */
export async function entries(client, folderId, cursor) {
  if (!client.has("yetishare")) {
    const page = await client.fourfile("GET", `/files${pageQuery(cursor)}`);
    return [page.data.map(fromFourfile), page.next_cursor];
  }
  const page = await client.yetishare("folder/listing", {
    parent_folder_id: folderId,
    limit: PAGE_SIZE,
    cursor,
  });
  return [[...page.folders.map(fromYetiFolder), ...page.files.map(fromYetiFile)], page.next_cursor];
}

/** A folder and its ancestors, outermost first. */
export async function trailOf(client, folderId) {
  const trail = [];
  for (let id = folderId; id; id = trail[0].parentId) {
    trail.unshift(fromYetiFolder(await client.yetishare("folder/info", { folder_id: id })));
  }
  return trail;
}

export async function createFolder(client, parentId, name) {
  return fromYetiFolder(
    await client.yetishare("folder/create", { folder_name: name, parent_id: parentId }),
  );
}

export async function downloadUrl(client, file) {
  if (client.has("yetishare"))
    return (await client.yetishare("file/download", { file_id: file.id })).download_url;
  return (await client.xfiles("POST", `/files/${file.id}/url`)).url;
}
