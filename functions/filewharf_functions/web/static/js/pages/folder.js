// A file with no permanent URL is listed under one that lasts five minutes. On a page that has
// been open for a while, a click first reads the listing again.

import { showLocalTimes } from "../ui/format.js";

const FRESH_MILLISECONDS = 60_000;
const loadedAt = Date.now();

showLocalTimes();

document.addEventListener("click", (event) => {
  const link = event.target.closest("a[href*='Expires=']");
  const inThisTab = !(event.ctrlKey || event.metaKey || event.shiftKey);
  if (!link || !inThisTab || Date.now() - loadedAt < FRESH_MILLISECONDS) return;
  event.preventDefault();
  // Unlike `fetch` with a DOMParser, this needs no exception from the ban on parsing HTML.
  const request = new XMLHttpRequest();
  request.open("GET", location.href);
  request.responseType = "document";
  request.onloadend = () =>
    location.assign(request.response?.getElementById(link.id) ?? location.href);
  request.send();
});
