// One project: its name and tabs, around the view that is chosen.

import { h, named } from "../ui/dom.js";
import { ProjectClient } from "./client.js";
import { admin, describeService } from "./session.js";

const TABS = new Map([
  ["overview", ["Overview", () => import("./overview.js")]],
  ["files", ["Files", () => import("./files/view.js")]],
  ["trash", ["Trash", () => import("./trash.js")]],
  ["webhooks", ["Webhooks", () => import("./webhooks.js")]],
  ["settings", ["Settings", () => import("./settings.js")]],
]);

export async function projectView(id, wanted, context) {
  const current = TABS.has(wanted) ? wanted : "overview";
  const [title, load] = TABS.get(current);
  const [{ project }, service, { view }] = await Promise.all([
    admin("GET", `/projects/${id}`),
    describeService(),
    load(),
  ]);
  const content = await view({
    ...context,
    project,
    service,
    client: new ProjectClient(id, service.apis),
  });
  const tab = ([name, [label]]) =>
    h("a", { href: `#/projects/${id}/${name}`, "aria-current": name === current && "page" }, label);
  document.title = `${title} · ${project.name} · filewharf`;
  return [
    h("div", h("h1", named(project.name)), h("p.muted.small", "Project ", h("code", id))),
    h("nav.tabs", { "aria-label": "Project" }, [...TABS].map(tab)),
    content,
  ];
}
