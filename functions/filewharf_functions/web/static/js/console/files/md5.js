// MD5 (RFC 1321), which YetiShare wants a folder's password in and WebCrypto lacks. It protects
// nothing here: the service stores only a slow hash of it.

import { utf8 } from "../../bytes.js";

const SHIFTS = [7, 12, 17, 22, 5, 9, 14, 20, 4, 11, 16, 23, 6, 10, 15, 21];

/** Each round's mixing function, and the word of the block that its step reads. */
const ROUNDS = [
  [(b, c, d) => (b & c) | (~b & d), (step) => step],
  [(b, c, d) => (b & d) | (c & ~d), (step) => 5 * step + 1],
  [(b, c, d) => b ^ c ^ d, (step) => 3 * step + 5],
  [(b, c, d) => c ^ (b | ~d), (step) => 7 * step],
];

export function md5(text) {
  const bytes = utf8(text);
  const padded = new Uint8Array(Math.ceil((bytes.length + 9) / 64) * 64);
  padded.set([...bytes, 0x80]);
  new DataView(padded.buffer).setUint32(padded.length - 8, bytes.length * 8, true);
  let state = [0x67452301, 0xefcdab89, 0x98badcfe, 0x10325476];
  for (let start = 0; start < padded.length; start += 64)
    state = absorb(state, new DataView(padded.buffer, start));
  const digest = state.flatMap((word) => [0, 8, 16, 24].map((shift) => (word >>> shift) & 255));
  return digest.map((byte) => byte.toString(16).padStart(2, "0")).join("");
}

function absorb(state, block) {
  let [a, b, c, d] = state;
  for (let step = 0; step < 64; step++) {
    const [mix, word] = ROUNDS[step >> 4];
    const constant = Math.floor(Math.abs(Math.sin(step + 1)) * 2 ** 32);
    const sum = (a + mix(b, c, d) + constant + block.getUint32((word(step) % 16) * 4, true)) | 0;
    const shift = SHIFTS[(step >> 4) * 4 + (step % 4)];
    [a, b, c, d] = [d, (b + ((sum << shift) | (sum >>> (32 - shift)))) | 0, b, c];
  }
  return [a, b, c, d].map((word, index) => (word + state[index]) | 0);
}
