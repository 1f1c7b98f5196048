// A sender's names as paths that stay inside the folder they are unpacked in, and read as they are.

// Control characters, and those that reverse text so that "exe" can pass for another extension.
const DECEPTIVE = /[\x00-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069]/g;

/** A relative path for each name, none the same as another or as another's folder. */
export function safePaths(names) {
  const identity = (path) => path.normalize().toLowerCase();
  const wanted = names.map(steps);
  const folders = wanted.flatMap((path) =>
    path.slice(1).map((_, at) => path.slice(0, at + 1).join("/")),
  );
  const taken = new Set(folders.map(identity));
  return wanted.map((parts) => {
    const path = parts.join("/");
    let free = path;
    for (let copy = 2; taken.has(identity(free)); copy++) {
      free = path.replace(/([^/])(\.[^./]{1,16})?$/, `$1 (${copy})$2`);
    }
    taken.add(identity(free));
    return free;
  });
}

export const baseName = (path) => path.split("/").pop();

export const safeName = (text) => steps(text).join("_");

function steps(name) {
  const plain = name.replace(DECEPTIVE, "_").replaceAll("\\", "_");
  const kept = plain.split("/").filter((step) => !/^[. ]*$/.test(step));
  return kept.length ? kept.map((step) => step.replace(/^([a-z]):/i, "$1_")) : ["file"];
}
