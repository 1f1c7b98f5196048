// The form that asks for the operator token.

import { h, icon } from "../ui/dom.js";
import { field, onSubmit } from "../ui/forms.js";
import { signIn } from "./session.js";

const WHERE = "On AWS it is in Secrets Manager. The embedded server says where when it starts.";

export function signInView(onSignedIn) {
  const input = {
    type: "password",
    name: "token",
    required: true,
    autofocus: true,
    autocomplete: "current-password",
  };
  const title = h(
    "div",
    h("h1", "Sign in to the console"),
    h("p.muted", "Manage projects, files and links."),
  );
  const form = h(
    "form.card.padded.stack.sign-in",
    h("div.heading", h("span.emblem", icon("key")), title),
    field("Operator token", input, WHERE),
    h("button.button.primary.large", "Sign in"),
  );
  return onSubmit(form, async ({ token }) => {
    await signIn(token.trim()).catch((error) => {
      throw error.status === 401 ? new Error("That is not this service’s operator token.") : error;
    });
    await onSignedIn({ focus: true });
  });
}
