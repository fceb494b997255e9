import type { Listing } from "./api";
import { byId, make, message, offer, rounded } from "./dom";
import { animateCut, cutName } from "./field_cut";
import { colours, plot } from "./plots";
import { resultPlots } from "./result_plots";
import { loadRun, type Run } from "./stored";

function unitOf(key: string): string {
  if (/\.(error|difference|order|tolerance|asymptotic|agree)\b/.test(key)) return "";
  const units: [RegExp, string][] = [[/\.(z0|z_\w+|reference)\b/, " Ω"], [/\.(frequency|cutoff)\b/, " Hz"], [/^seconds|time_step/, " s"],
    [/_power$/, " W"], [/\.(theta|phi)$/, "°"]];
  return units.find(([pattern]) => pattern.test(key))?.[1] ?? "";
}

function table(runs: Run[], names: string[]): HTMLElement {
  const groups = ["crosscheck", "convergence", "probes", "resonances", "far_field", "pairs", "ports", "references", "s.", "engine", "cells", "seconds"];
  const all = [...new Set(runs.flatMap(run => [...run.figures.keys()]))].filter(key => !/^convergence.*\.(levels|values)\./.test(key));
  const text = (key: string, value: unknown): string => typeof value !== "number" ? String(value ?? "")
    : (Math.abs(value) >= 1e7 ? value.toExponential(5) : rounded(value, 6)) + unitOf(key);
  return make("table", {}, make("tr", {}, ...["result", ...names].map(name => make("th", {}, name))),
    ...groups.flatMap(group => all.filter(key => key.startsWith(group))).map(key =>
      make("tr", {}, make("td", {}, key), ...runs.map(run => make("td", {}, text(key, run.figures.get(key)))))));
}

/** The tab that shows one stored run, or two overlaid. */
export class ResultsView {
  private listed: Listing["runs"] = [];
  private names: string[] = [];
  private runs: Run[] = [];
  private stop = (): void => {};

  constructor() {
    byId("first").onchange = byId("second").onchange = () => this.load();
    byId("view").onchange = byId("choice").onchange = () => this.draw();
  }

  async list(runs: Listing["runs"], chosen?: string): Promise<void> {
    this.listed = runs;
    const folders = runs.map(run => run.folder).sort();
    offer(byId("first"), folders, "Choose a run…", chosen);
    offer(byId("second"), folders, "Overlay…");
    await this.load();
  }

  private async load(): Promise<void> {
    this.names = byId("first").value ? [byId("first").value, byId("second").value].filter(Boolean) : [];
    let warnings: string[];
    try {
      this.runs = await Promise.all(this.names.map(loadRun));
      warnings = this.runs.flatMap(run => [...run.figures].filter(([key]) => key.startsWith("warnings.")).map(([, text]) => String(text)));
    } catch (error) {
      [this.runs, warnings] = [[], [message(error)]];
    }
    const [run] = this.runs, files = this.listed.find(own => own.folder === this.names[0])?.files ?? [];
    byId("warnings").replaceChildren(...warnings.map(text => make("p", {}, text)));
    byId("downloads").replaceChildren(...files.sort().map(file =>
      make("a", { href: `file?path=${encodeURIComponent(`${this.names[0]}/${file}`)}`, download: file }, file)));
    const plots = Object.keys(resultPlots).filter(name => run && resultPlots[name].choices(run).length);
    offer(byId("view"), ["Figures", ...plots, ...Object.keys(run?.cuts ?? {}).length ? ["Fields"] : []]);
    this.draw();
  }

  private draw(): void {
    const view = byId("view").value, kind = resultPlots[view], [run] = this.runs, cuts = Object.values(run?.cuts ?? {});
    const choices = view === "Fields" ? cuts.map(cutName) : kind?.choices(run) ?? [];
    offer(byId("choice"), choices);
    const choice = byId("choice").value;
    this.stop();
    byId("choice").hidden = choices.length < 2;
    byId("figures").hidden = view !== "Figures";
    byId("field").hidden = view !== "Fields";
    byId("plot").hidden = !kind;
    if (view === "Figures") byId("figures").replaceChildren(run ? table(this.runs, this.names) : "Run a case, or choose a stored run.");
    if (view === "Fields") this.stop = animateCut(byId<HTMLCanvasElement>("field"), cuts[choices.indexOf(choice)]);
    if (!kind) return;
    const traces = this.runs.flatMap((own, k) => (kind.choices(own).includes(choice) ? kind.traces(own, choice) : []).map((trace, n) => ({
      ...trace, name: k ? `${trace.name}, ${this.names[k]}` : trace.name, line: { color: colours[n % colours.length], dash: k ? "dash" : "solid" },
    })));
    plot(byId("plot"), traces, kind.layout(choice, run));
  }
}
