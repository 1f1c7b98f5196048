// Trades a folder's password for a pass, and opens the same URL with it.

import { call } from "../service.js";
import { onSubmit } from "../ui/forms.js";

onSubmit(document.querySelector("form"), async ({ password }) => {
  const url = new URL(location.href);
  const handle = url.pathname.split("/")[2];
  const granted = await call("POST", `/share/v1/folders/${handle}/unlock`, { body: { password } });
  url.searchParams.set("pass", granted.pass);
  location.replace(url);
});
