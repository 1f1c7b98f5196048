// RFC 8188 (aes128gcm) on WebCrypto, a batch of records at a time.
//
// A stream is a header (salt, record size, key id) and then records. Each record is the AES-128-GCM
// encryption of some data, a delimiter that marks the last record, and any number of zeros.

import { ByteReader, MIB, concat, utf8 } from "../bytes.js";

const RECORD_SIZE = 65536; // the only size that file.kiwi's own library decrypts
const HEADER_SIZE = 21;
const OVERHEAD = 17;
const MORE = 1;
const LAST = 2;
const MOST_RECORDS_IN_BATCH = 256;

export class IntegrityError extends Error {
  constructor() {
    super("The encrypted data was altered or cut short.");
  }
}

/** Yields the stream that encrypts a Blob. */
export async function* encrypt(secret, plain, salt = crypto.getRandomValues(new Uint8Array(16))) {
  const header = concat([salt, new Uint8Array(HEADER_SIZE - salt.length)]);
  new DataView(header.buffer).setUint32(16, RECORD_SIZE);
  yield header;

  const cipher = await recordCipher(secret, salt);
  const share = RECORD_SIZE - OVERHEAD;
  const batchSize = (MIB / RECORD_SIZE) * share;
  for (let start = 0; start === 0 || start < plain.size; start += batchSize) {
    const batch = new Uint8Array(await plain.slice(start, start + batchSize).arrayBuffer());
    const pieces = batch.length ? split(batch, share) : [batch];
    const last = start + batchSize >= plain.size ? pieces.length - 1 : -1;
    const records = pieces.map((piece, index) => concat([piece, [index === last ? LAST : MORE]]));
    yield concat(await Promise.all(records.map((record) => cipher("encrypt", record))));
  }
}

/** Yields authenticated plaintext, which is known to be whole only once the iteration ends. */
export async function* decrypt(secret, stream) {
  const source = new ByteReader(stream);
  try {
    const { salt, recordSize } = await readHeader(source);
    const cipher = await recordCipher(secret, salt);
    const batchSize = Math.min(Math.ceil(MIB / recordSize), MOST_RECORDS_IN_BATCH) * recordSize;
    for (let ended = false; !ended;) {
      const records = split(await source.read(batchSize), recordSize);
      const opened = await Promise.all(records.map((record) => open(cipher, record, recordSize)));
      if (!opened.length || opened.slice(0, -1).some(({ last }) => last))
        throw new IntegrityError();
      ended = opened.at(-1).last;
      yield concat(opened.map(({ data }) => data));
    }
    if ((await source.read(1)).length) throw new IntegrityError();
  } finally {
    source.close();
  }
}

async function readHeader(source) {
  const header = await source.read(HEADER_SIZE);
  const recordSize = header.length === HEADER_SIZE ? new DataView(header.buffer).getUint32(16) : 0;
  if (recordSize <= OVERHEAD) throw new IntegrityError();
  await source.read(header[20]); // a key id, and there is only one key to choose from
  return { salt: header.subarray(0, 16), recordSize };
}

async function open(cipher, record, recordSize) {
  const padded = await cipher("decrypt", record).catch(() => new Uint8Array());
  const end = padded.findLastIndex((byte) => byte !== 0);
  const last = padded[end] === LAST;
  if (!last && (padded[end] !== MORE || record.length < recordSize)) throw new IntegrityError();
  return { data: padded.subarray(0, end), last };
}

/** A function that encrypts or decrypts the records of one stream, given in order. */
async function recordCipher(secret, salt) {
  const material = await crypto.subtle.importKey("raw", secret, "HKDF", false, ["deriveBits"]);
  const derive = (label, bits) => {
    const info = utf8(`Content-Encoding: ${label}\0`);
    return crypto.subtle.deriveBits({ name: "HKDF", hash: "SHA-256", salt, info }, material, bits);
  };
  const uses = ["encrypt", "decrypt"];
  const key = await crypto.subtle.importKey(
    "raw",
    await derive("aes128gcm", 128),
    "AES-GCM",
    false,
    uses,
  );
  const firstNonce = await derive("nonce", 96);
  let sequence = 0n;
  return async (operation, record) => {
    const iv = new DataView(firstNonce.slice());
    iv.setBigUint64(4, iv.getBigUint64(4) ^ sequence++);
    return new Uint8Array(await crypto.subtle[operation]({ name: "AES-GCM", iv }, key, record));
  };
}

function split(bytes, size) {
  const length = Math.ceil(bytes.length / size);
  return Array.from({ length }, (_, index) => bytes.subarray(index * size, (index + 1) * size));
}
