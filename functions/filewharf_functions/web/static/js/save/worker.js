// A service worker that answers one URL with the bytes that a page feeds it, so that the browser
// writes them to disk as it does any download. It sees no key, and its scope holds no page.
//
// It says "ready", then "started", then "more" for each piece that it wants, or "cancelled".

const offered = new Map();

self.addEventListener("install", () => self.skipWaiting());

self.addEventListener("message", ({ data, ports: [port] }) => {
  if (!data) return;
  offered.set(data.id, { ...data, port });
  port.postMessage("ready");
});

self.addEventListener("fetch", (event) => {
  const id = event.request.url.split("/").pop();
  const download = offered.get(id);
  if (!download) return;
  offered.delete(id);
  download.port.postMessage("started");
  event.respondWith(new Response(body(download.port), { headers: headers(download) }));
});

function body(port) {
  let arrived;
  return new ReadableStream({
    start(stream) {
      port.onmessage = ({ data }) => {
        if (data === "close") stream.close();
        else if (data === "abort") stream.error(new Error("The download failed"));
        else stream.enqueue(data);
        arrived?.();
      };
    },
    pull() {
      port.postMessage("more");
      return new Promise((resolve) => (arrived = resolve));
    },
    cancel() {
      port.onmessage = null;
      port.postMessage("cancelled");
    },
  });
}

function headers({ name, size }) {
  const escape = (character) => `%${character.charCodeAt(0).toString(16)}`;
  const encoded = encodeURIComponent(name).replace(/['()*]/g, escape);
  return {
    "content-type": "application/octet-stream",
    "content-length": size,
    "content-disposition": `attachment; filename*=UTF-8''${encoded}`,
    "content-security-policy": "default-src 'none'",
    "x-content-type-options": "nosniff",
  };
}
