// Which files a browser can show without running anything in them. SVG is left out on purpose.

const TYPES = new Map([
  ...["avif", "bmp", "gif", "jpeg", "png", "webp"].map((extension) => [
    extension,
    `image/${extension}`,
  ]),
  ...["aac", "flac", "ogg", "wav"].map((extension) => [extension, `audio/${extension}`]),
  ...["mp4", "webm"].map((extension) => [extension, `video/${extension}`]),
  ["jpg", "image/jpeg"],
  ["m4a", "audio/mp4"],
  ["mp3", "audio/mpeg"],
  ["oga", "audio/ogg"],
  ["opus", "audio/ogg"],
  ["m4v", "video/mp4"],
  ["mov", "video/mp4"],
  ["ogv", "video/ogg"],
]);

/** Chosen by the extension, and never by what the sender declared. */
export const mediaType = (name) => TYPES.get(/\.(\w+)$/.exec(name)?.[1].toLowerCase());

/** "image", "audio", "video" or "file", which are also the names of icons. */
export const kindOf = (name) => mediaType(name)?.split("/")[0] ?? "file";
