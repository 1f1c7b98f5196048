// The page's end of a download that a service worker hands to the browser piece by piece.

import { pause } from "../service.js";
import { h } from "../ui/dom.js";

// Not under the version's URL, or every release would leave a registration behind.
const SCOPE = "/static/latest/js/save/";
const SCRIPT = `${SCOPE}worker.js`;
const START_MILLISECONDS = 15_000;
const WAKE_MILLISECONDS = 10_000;

const policy = window.trustedTypes?.createPolicy("download-worker", {
  createScriptURL: () => SCRIPT,
});

/** Something to `write`, `close` and `abort`; or null where the browser starts no such download. */
export async function openWorkerDownload(name, size) {
  const worker = await inTime(activeWorker());
  if (!worker) return null;
  const id = crypto.randomUUID();
  const { port1: port, port2: theirs } = new MessageChannel();
  const messages = new ReadableStream({
    start: (queue) => void (port.onmessage = ({ data }) => queue.enqueue(data)),
  }).getReader();
  const frame = h("iframe", { hidden: true, src: `${SCOPE}download/${id}` });
  // A browser stops a worker that has had no event for a while, even in mid-download.
  const waking = setInterval(() => worker.postMessage(null), WAKE_MILLISECONDS);

  function finish(last) {
    port.postMessage(last);
    clearInterval(waking);
    setTimeout(() => frame.remove(), 60_000);
  }

  worker.postMessage({ id, name, size }, [theirs]);
  if (await inTime(messages.read())) document.body.append(frame);
  if (!frame.isConnected || !(await inTime(messages.read()))) return void finish("abort");
  return {
    async write(piece) {
      if ((await messages.read()).value !== "more")
        throw new DOMException("Cancelled", "AbortError");
      port.postMessage(piece, [piece.buffer]);
    },
    close: async () => finish("close"),
    abort: async () => finish("abort"),
  };
}

async function activeWorker() {
  const registration = await navigator.serviceWorker.register(
    policy?.createScriptURL("") ?? SCRIPT,
  );
  while (!registration.active && (registration.installing || registration.waiting)) await pause(20);
  return registration.active;
}

/** The promise's value, or nothing if it fails or takes too long. */
const inTime = (promise) => Promise.race([promise, pause(START_MILLISECONDS)]).catch(() => null);
