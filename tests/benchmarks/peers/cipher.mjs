// Prints the seconds that wormhole-crypto takes over one chunk, once it is warm.
import { randomBytes } from "node:crypto";
import { Keychain } from "wormhole-crypto";

const [verb, size] = process.argv.slice(2);
const keychain = new Keychain();
const PIECE = 65536;

function streamOf(bytes) {
  let at = 0;
  return new ReadableStream({
    pull(controller) {
      if (at >= bytes.length) return controller.close();
      controller.enqueue(bytes.subarray(at, (at += PIECE)));
    },
  });
}

let input = new Uint8Array(randomBytes(Number(size)));
if (verb === "decrypt") {
  input = new Uint8Array(await new Response(await keychain.encryptStream(streamOf(input))).arrayBuffer());
}
const times = [];
for (let round = 0; round < 7; round++) {
  const started = performance.now();
  for await (const _ of await keychain[`${verb}Stream`](streamOf(input)));
  times.push((performance.now() - started) / 1000);
}
console.log(times.slice(2).sort((a, b) => a - b)[2]);
