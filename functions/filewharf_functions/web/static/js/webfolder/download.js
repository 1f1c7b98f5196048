// Fetching and decrypting one file of a WebFolder, in order and as fast as it is consumed.

import { pause, unreachable } from "../service.js";
import { StorageError } from "../storage.js";
import { IntegrityError, decrypt } from "./rfc8188.js";

// In an anonymous folder every URL counts towards the download limit, used or not.
const URLS_AT_ONCE = 20;
const WAIT_MILLISECONDS = 1500;
const MOST_FAILURES = 8;

/** Yields the plaintext of `file`, an entry of the listing. Waits for chunks that are yet to come. */
export async function* plaintext(remote, key, file, signal) {
  const urls = new ChunkUrls(remote, file, signal);
  for (let number = 1; number <= file.chunks; number++) {
    const size = Math.min(file.chunk_size, file.size - (number - 1) * file.chunk_size);
    yield* resuming(() => fetchChunk(urls, number, key, signal), size, signal);
  }
}

/** A stream that breaks is started again, and what was already yielded is passed over. */
async function* resuming(start, size, signal) {
  let yielded = 0;
  for (let failures = 0; ; failures++) {
    let position = 0;
    try {
      for await (const piece of start()) {
        position += piece.length;
        if (position > size) throw new IntegrityError();
        if (position <= yielded) continue;
        const fresh = piece.subarray(yielded - position);
        [yielded, failures] = [position, 0];
        yield fresh;
      }
      if (position < size) throw new IntegrityError();
      return;
    } catch (thrown) {
      signal.throwIfAborted();
      const error = thrown instanceof TypeError ? unreachable() : thrown; // as `fetch` reports it
      if (!error.passing || failures >= MOST_FAILURES) throw error;
      await pause(250 * 2 ** failures, signal);
    }
  }
}

async function* fetchChunk(urls, number, key, signal) {
  const response = await fetch(await urls.take(number), { signal, cache: "no-store" });
  if (!response.ok) throw new StorageError(response.status);
  yield* decrypt(key.raw, response.body);
}

class ChunkUrls {
  #known = new Map();

  constructor(remote, file, signal) {
    Object.assign(this, { remote, file, signal });
  }

  /** Each URL is given out once, so a second try gets a fresh one. */
  async take(number) {
    while (!this.#known.has(number)) {
      let count = 1;
      while (count < URLS_AT_ONCE && !this.#known.has(number + count)) count++;
      const arrived = await this.remote.downloadUrls(this.file.fid, number, count, this.signal);
      for (const chunk of arrived) this.#known.set(chunk.number, chunk.url);
      if (!this.#known.has(number)) await pause(WAIT_MILLISECONDS, this.signal);
    }
    const url = this.#known.get(number);
    this.#known.delete(number);
    return url;
  }
}
