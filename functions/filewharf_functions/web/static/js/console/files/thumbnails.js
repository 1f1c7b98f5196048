// A file's tile, which becomes a thumbnail once it is scrolled into view.

import { fill, h, icon } from "../../ui/dom.js";
import { kindOf } from "../../ui/media.js";

// A first thumbnail makes the service resize a picture, so only two are asked for at a time.
const lanes = [Promise.resolve(), Promise.resolve()];

export function thumbnail(client, file) {
  const kind = file.type?.startsWith("image/") ? "image" : kindOf(file.name);
  const tile = h("span.tile", icon(kind));
  if (kind !== "image" || !client.has("xfiles")) return tile;
  const observer = new IntersectionObserver((changes) => {
    if (!changes.some(({ isIntersecting }) => isIntersecting)) return;
    observer.disconnect();
    // Whatever goes wrong, the icon is a fine thing to keep showing.
    lanes.push(
      lanes.shift().then(() => tile.isConnected && load(client, file, tile).catch(() => {})),
    );
  });
  observer.observe(tile);
  return tile;
}

async function load(client, file, tile) {
  const urls = await client.xfiles("POST", `/files/${file.id}/url`);
  const src = urls.variants?.[0].url ?? urls.svgUrl;
  if (!src) return;
  const image = h("img", { src, alt: "" });
  await image.decode();
  fill(tile, image);
}
