import Plotly from "plotly.js-dist-min";
import type { Signal } from "./api";

export interface Trace { name: string; [key: string]: unknown }
export const colours = ["#1769c2", "#d62839", "#2e8b57", "#e08a00", "#8d4fc9", "#00909e", "#8a5a3c", "#c2478f"];

/** Plotly reads some markup in text. */
function plain(text: string): string {
  return text.replaceAll("&", "&amp;").replaceAll("<", "&lt;").replaceAll(">", "&gt;");
}

export function axes(x: string, y: string, moreY: object = {}, moreX: object = {}): object {
  return { xaxis: { title: { text: plain(x) }, ...moreX }, yaxis: { title: { text: plain(y) }, ...moreY } };
}

export function againstTime(name: string, { start, step, values }: Signal): Trace {
  return { name, x: values.map((_, k) => (start + k * step) * 1e9), y: values };
}

export function plot(holder: HTMLElement, traces: Trace[], layout: object): void {
  void Plotly.react(holder, traces.map(trace => ({ mode: "lines", ...trace, name: plain(trace.name) })) as Plotly.Data[],
    { margin: { t: 36, r: 36, b: 50, l: 70 }, colorway: colours, showlegend: true, legend: { orientation: "h", y: -0.14 }, ...layout },
    { responsive: true, displaylogo: false, modeBarButtons: [["toImage", "zoom2d", "pan2d", "resetScale2d"]] });
}
