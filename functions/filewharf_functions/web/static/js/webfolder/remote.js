// The calls on one WebFolder: the sender's under /kiwi, and the recipient's under /share.

import { call } from "../service.js";

const PROOF = "filewharf.sender.";
const PROOF_MILLISECONDS = 30 * 24 * 3600 * 1000;

export class RemoteFolder {
  /** `apiAuth` proves that this browser is the sender. It cannot decrypt anything. */
  constructor(id, apiAuth = recall(id)) {
    this.id = id;
    this.apiAuth = apiAuth;
  }

  /** Answers with the folder and the service's reply. `files` holds sealed names and sizes. */
  static async create(title, ske, files, projectKey) {
    const entries = files.map(({ name, size }) => ({
      filename: name,
      filesize: size,
      empty: !size,
    }));
    const body = { title, ske, files: entries };
    const created = await call("POST", "/kiwi/v1/delivery-webfolder", { body, token: projectKey });
    remember(created.webfolderId, created.apiAuth);
    return [new RemoteFolder(created.webfolderId, created.apiAuth), created];
  }

  listing() {
    return this.#call("GET", "");
  }

  /** URLs for those of the chunks that have arrived. */
  async downloadUrls(fid, first, count, signal) {
    return (await this.#call("POST", `/files/${fid}/downloads`, { first, count }, signal)).chunks;
  }

  async uploadUrls(fid) {
    return (await this.#call("POST", `/files/${fid}/upload-urls`, {})).upload_urls;
  }

  /** Also confirms the chunks that have arrived, and extends a folder that is about to expire. */
  async missingChunks(fid) {
    const query = new URLSearchParams({ webfolderId: this.id, apiAuth: this.apiAuth });
    return (await call("GET", `/kiwi/v1/upload/check/${fid}?${query}`)).missing;
  }

  delete() {
    return this.#call("DELETE", "");
  }

  #call(method, path, body, signal) {
    return call(method, `/share/v1/webfolders/${this.id}${path}`, {
      body,
      signal,
      token: this.apiAuth,
    });
  }
}

// Where storage is blocked or full, the sender is known only for as long as the page is open.
function remember(id, apiAuth) {
  try {
    for (const [name, value] of Object.entries(localStorage)) {
      if (name.startsWith(PROOF) && JSON.parse(value).until < Date.now())
        localStorage.removeItem(name);
    }
    localStorage.setItem(
      PROOF + id,
      JSON.stringify({ apiAuth, until: Date.now() + PROOF_MILLISECONDS }),
    );
  } catch {}
}

function recall(id) {
  try {
    return JSON.parse(localStorage.getItem(PROOF + id))?.apiAuth;
  } catch {
    return undefined;
  }
}
