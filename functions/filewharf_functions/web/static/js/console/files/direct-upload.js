// 4file's direct upload: the parts go straight to storage.

import { pause, persist } from "../../service.js";
import { inParallel, store } from "../../storage.js";

const PARTS_IN_FLIGHT = 3;

/** Resolves to the ready file. An upload that fails or is cancelled gives its quota back. */
export async function uploadDirect(client, file, folderId, { onProgress, signal }) {
  const declared = {
    name: file.name,
    size: file.size,
    content_type: file.type || null,
    folder_id: folderId,
  };
  const upload = await client.fourfile("POST", "/uploads", { ...declared, direct: true });
  const path = `/uploads/${upload.upload_id}`;
  const urls = new Map(upload.parts.map((part) => [part.part_number, part.url]));
  let sent = 0;

  async function address(number, renew) {
    if (renew || !urls.has(number)) {
      const page = await client.fourfile("POST", `${path}/urls`, { first: number });
      for (const part of page.parts) urls.set(part.part_number, part.url);
    }
    return { url: urls.get(number) };
  }

  function send(number) {
    const part = file.slice((number - 1) * upload.part_size, number * upload.part_size);
    let counted = 0;
    function onPartProgress(fraction) {
      const bytes = Math.round(fraction * part.size);
      onProgress((sent += bytes - counted));
      counted = bytes;
    }
    return store(part, (renew) => address(number, renew), { onProgress: onPartProgress, signal });
  }

  try {
    await inParallel(
      Array.from({ length: upload.part_count }, (_, at) => () => send(at + 1)),
      PARTS_IN_FLIGHT,
    );
    signal.throwIfAborted();
    return await finalize(client, path, signal);
  } catch (error) {
    client.fourfile("DELETE", path).catch(() => {}); // failing that, the service reclaims it
    throw error;
  }
}

async function finalize(client, path, signal) {
  for (;;) {
    const { file } = await persist(() => client.fourfile("POST", `${path}/finalize`, {}), signal);
    if (file.state === "ready") return file;
    if (file.state === "failed") throw new Error(file.error);
    await pause(1000, signal);
  }
}
