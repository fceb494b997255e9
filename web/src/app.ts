import "./app.css";
import { ask, type Listing } from "./api";
import { byId, message, offer, showTab } from "./dom";
import { Editor } from "./editor";
import { connectJob } from "./job";
import { ModelView } from "./model_view";
import { ResultsView } from "./results_view";

let model: ModelView | undefined;
const editor = new Editor(async source => model?.show(source));
const results = new ResultsView();

try {
  model = new ModelView({
    add(title, list, lines) {
      editor.edit(toml => toml.append([list], lines), true);
      editor.forms.reveal(title);
    },
    reveal: title => editor.forms.reveal(title),
    complain: problem => editor.complain(problem),
  });
} catch {
  byId("facts").textContent = "This browser has no WebGL, so the model cannot be drawn. All else works.";
}

async function refresh(out?: string): Promise<void> {
  const listing = await ask<Listing>("list");
  offer(byId("cases"), listing.cases.sort(), "Open a case…", editor.file);
  byId("templates").replaceChildren(new Option("Start from a template…", ""),
    ...listing.templates.map(({ name, summary }) => new Option(`${name}: ${summary}`, name)));
  await results.list(listing.runs, out);
}

async function open(file: string | Promise<string>, text?: string): Promise<void> {
  try {
    if (await file) await editor.open(await file, text);
    showTab("model");
  } catch (error) {
    editor.complain(message(error));
  }
  await refresh().catch(error => editor.complain(message(error)));
}

for (const button of document.querySelectorAll<HTMLElement>("[data-tab]")) button.onclick = () => showTab(button.dataset.tab!);
byId("cases").onchange = () => open(byId("cases").value);
byId("templates").onchange = () => open(ask<string>("new", { template: byId("templates").value }));
byId("new").onclick = () => open(`${byId("new-name").value.trim().replace(/\.toml$/, "") || "case"}.toml`,
  'version = 1\nunits = "mm"\n\n[frequency]\nmax = "10 GHz"\n');

showTab("model");
void open(decodeURIComponent(location.hash.slice(1))).then(() => connectJob(editor, async out => {
  await refresh(out);
  showTab("results");
}));
