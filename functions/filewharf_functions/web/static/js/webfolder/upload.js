// Encrypting files into a new WebFolder.

import { MIB, toBlob } from "../bytes.js";
import { persist } from "../service.js";
import { inParallel, store } from "../storage.js";
import { SecretKey } from "./key.js";
import { RemoteFolder } from "./remote.js";
import { encrypt } from "./rfc8188.js";

// A chunk is encrypted whole before it is sent, because storage needs its length first.
const MOST_BYTES_IN_FLIGHT = 64 * MIB;
const MOST_CHUNKS_IN_FLIGHT = 4;
const KEEP_ALIVE_MILLISECONDS = 15 * 60_000;

export class Upload {
  #key;
  #keptAlive = Date.now();

  /** The link exists once this resolves. `picked` holds `{ file, path }`. */
  static async begin(title, picked, projectKey) {
    const key = SecretKey.generate();
    const sealed = picked.map(async ({ file, path }) => ({
      name: await key.seal(path),
      size: file.size,
    }));
    const ske = await key.seal(key.text);
    const [remote, created] = await RemoteFolder.create(
      title,
      ske,
      await Promise.all(sealed),
      projectKey,
    );
    return new Upload(key, remote, created, picked);
  }

  constructor(key, remote, created, picked) {
    this.#key = key;
    this.remote = remote;
    this.link = `${created.webfolderUrl}#${key.text}`;
    this.retentionHours = created.retentionHours;
    this.files = created.files.map((entry, index) => ({
      ...entry,
      ...picked[index],
      missing: new Set(Array.from({ length: entry.chunks }, (_, position) => position + 1)),
      sent: 0,
      complete: entry.chunks === 0,
    }));
  }

  /** Sends what is missing, and so can be run again after a failure. */
  async run(onChange, signal) {
    const largest = Math.max(...this.files.map(({ chunkSize }) => chunkSize));
    const width = Math.min(MOST_CHUNKS_IN_FLIGHT, Math.ceil(MOST_BYTES_IN_FLIGHT / largest));
    await inParallel(this.#jobs(onChange, signal), width);
  }

  *#jobs(onChange, signal) {
    for (const entry of this.files.filter(({ complete }) => !complete)) {
      const numbers = [...entry.missing];
      entry.sent =
        entry.file.size - numbers.reduce((sum, number) => sum + slice(entry, number).size, 0);
      if (!numbers.length) yield () => this.#confirm(entry, onChange, signal);
      // The first and last chunks go first: with them a recipient's player can preview a video.
      if (numbers.length > 2) numbers.splice(1, 0, numbers.pop());
      for (const number of numbers) yield () => this.#send(entry, number, onChange, signal);
    }
  }

  async #send(entry, number, onChange, signal) {
    const plain = slice(entry, number);
    const body = await toBlob(encrypt(this.#key.raw, plain)).catch(() => {
      throw new Error(`${entry.path} could not be read. It may have been changed or moved.`);
    });
    let counted = 0;
    const onProgress = (fraction) => {
      const sent = Math.round(fraction * plain.size);
      entry.sent += sent - counted;
      counted = sent;
      onChange(entry);
    };
    await store(body, (renew) => this.#address(entry, number, renew), { onProgress, signal });
    entry.missing.delete(number);
    if (!entry.missing.size) await this.#confirm(entry, onChange, signal);
    else await this.#keepAlive(entry, signal);
  }

  async #address(entry, number, renew) {
    if (renew) entry.uploadUrls = await this.remote.uploadUrls(entry.fid);
    const { head, path, tail, signatures, headers } = entry.uploadUrls;
    const name = String(number).padStart(5, "0");
    return {
      url: `${head}${path}/${name}?${tail}&X-Amz-Signature=${signatures[number - 1]}`,
      headers,
    };
  }

  async #confirm(entry, onChange, signal) {
    entry.missing = new Set(await persist(() => this.remote.missingChunks(entry.fid), signal));
    if (entry.missing.size) throw new Error(`Part of ${entry.path} did not arrive.`);
    entry.complete = true;
    onChange(entry);
  }

  async #keepAlive(entry, signal) {
    if (Date.now() - this.#keptAlive < KEEP_ALIVE_MILLISECONDS) return;
    this.#keptAlive = Date.now();
    await persist(() => this.remote.missingChunks(entry.fid), signal);
  }
}

const slice = ({ file, chunkSize }, number) =>
  file.slice((number - 1) * chunkSize, number * chunkSize);
