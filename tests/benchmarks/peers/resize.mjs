// Prints the seconds that sharp takes, on one thread, for its first 400 px WebP of a file.
import { readFileSync } from "node:fs";
import sharp from "sharp";

sharp.concurrency(1);
sharp.cache(false);
const source = readFileSync(process.argv[2]);
const started = performance.now();
await sharp(source).rotate().resize(400).webp({ quality: 80 }).toBuffer();
console.log((performance.now() - started) / 1000);
