// Byte arrays, and reading them from a stream in pieces of a chosen size.

export const MIB = 1024 * 1024;

export const utf8 = (text) => new TextEncoder().encode(text);

export function concat(pieces) {
  const whole = new Uint8Array(pieces.reduce((sum, piece) => sum + piece.length, 0));
  let offset = 0;
  for (const piece of pieces) {
    whole.set(piece, offset);
    offset += piece.length;
  }
  return whole;
}

/** A Blob of the pieces. Each is handed over as it comes, so the browser may keep it on disk. */
export async function toBlob(pieces, type = "") {
  const blobs = [];
  for await (const piece of pieces) blobs.push(new Blob([piece]));
  return new Blob(blobs, { type });
}

export class ByteReader {
  #reader;
  #rest = new Uint8Array();

  constructor(stream) {
    this.#reader = stream.getReader();
  }

  /** `size` bytes, or fewer only at the end of the stream. */
  async read(size) {
    const pieces = [];
    while (size > 0) {
      if (!this.#rest.length) {
        const { done, value } = await this.#reader.read();
        if (done) break;
        this.#rest = value;
      }
      const piece = this.#rest.subarray(0, size);
      this.#rest = this.#rest.subarray(piece.length);
      pieces.push(piece);
      size -= piece.length;
    }
    return concat(pieces);
  }

  close() {
    this.#reader.cancel().catch(() => {});
  }
}
