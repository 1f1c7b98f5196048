// The button of a link's page. Pressing it is the only thing that counts as a download.

import { call } from "../service.js";
import { fill, h, named } from "../ui/dom.js";
import { count, showLocalTimes, size } from "../ui/format.js";
import { onSubmit } from "../ui/forms.js";

const form = document.querySelector("form");
const token = new URLSearchParams(location.search).get("token");

showLocalTimes();
if (form) onSubmit(form, download);

async function download({ password }) {
  const granted = await call("POST", "/share/v1/downloads", { body: { token, password } });
  fill(document.querySelector("h1"), named(granted.name));
  fill(document.getElementById("detail"), size(granted.size));
  const left = document.getElementById("downloads-left");
  if (Number(left.textContent)) left.textContent -= 1;

  const again = h("a", { href: granted.url }, "start it again");
  const minutes = count(Math.max(1, Math.floor(granted.expires_in / 60)), "minute");
  const text = [
    "Your download has started. If it breaks, ",
    again,
    ` within ${minutes}: that does not count.`,
  ];
  const notice = h("p.notice.good", { role: "status", tabindex: -1 }, text);
  form.replaceWith(notice);
  notice.focus();
  again.click();
}
