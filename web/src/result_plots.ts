import { rounded } from "./dom";
import { againstTime, axes, type Trace } from "./plots";
import type { Run } from "./stored";

/** A plot is on offer if the run gives it any choices. */
export interface ResultPlot {
  choices(run: Run): string[];
  traces(run: Run, choice: string): Trace[];
  layout(choice: string, run: Run): object;
}

const portNames = (run: Run): string[] => Object.keys(run.ports).sort((a, b) => run.ports[a].number - run.ports[b].number);
const gigahertz = (run: Run): number[] => run.frequency.values.map(f => f / 1e9);
const fromPorts = (run: Run): string[] => portNames(run).map((_, k) => `from port ${k + 1}`);

function entry(run: Run, out: number, into: number): number[][] {
  const n = portNames(run).length;
  return run.frequency.values.map((_, k) => [run.s!.r[(k * n + out) * n + into], run.s!.i[(k * n + out) * n + into]]);
}

/** (1 + s) / (1 - s) */
function normalised(run: Run, port: number): { real: number[]; imag: number[] } {
  const s = entry(run, port, port), under = s.map(([r, i]) => (1 - r) ** 2 + i * i);
  return { real: s.map(([r, i], k) => (1 - r * r - i * i) / under[k]), imag: s.map(([, i], k) => 2 * i / under[k]) };
}

function series(run: Run, key: (k: number) => string): number[] {
  const all: number[] = [];
  while (run.figures.has(key(all.length))) all.push(run.figures.get(key(all.length)) as number);
  return all;
}

const patternNames = (run: Run): string[] => Object.values(run.far_field ?? {}).map(own => `${rounded(own.frequency / 1e9)} GHz, ${own.excitation}`);

function patternCuts(run: Run, choice: string): Trace[] {
  const { theta: { values: thetas }, phi: { values: phis }, e_theta, e_phi } = Object.values(run.far_field!)[patternNames(run).indexOf(choice)];
  const dbi = (row: number, phi: number): number => {
    const k = row * phis.length + phis.findIndex(own => Math.abs(own - phi) < 1e-6);
    return Math.max(-30, 20 * Math.log10(Math.hypot(e_theta.r[k], e_theta.i[k], e_phi.r[k], e_phi.i[k])));
  };
  return [0, 90].map(phi => ({
    name: `dBi against θ, at φ = ${phi}°`, type: "scatterpolar", theta: [...thetas.map(t => -t).reverse(), ...thetas],
    r: [...thetas.map((_, row) => dbi(row, phi + 180)).reverse(), ...thetas.map((_, row) => dbi(row, phi))],
  }));
}

export const resultPlots: Record<string, ResultPlot> = {
  "S in dB": {
    choices: fromPorts,
    traces(run, choice) {
      const into = fromPorts(run).indexOf(choice);
      return portNames(run).map((_, out) => ({
        name: `S${out + 1},${into + 1}`, x: gigahertz(run), y: entry(run, out, into).map(s => 20 * Math.log10(Math.max(1e-5, Math.hypot(...s)))),
      }));
    },
    layout: () => axes("frequency, GHz", "|S|, dB"),
  },
  "Smith chart": {
    choices: run => run.s ? ["reflections"] : [],
    traces: run => portNames(run).map((_, k) => ({
      name: `S${k + 1},${k + 1}`, type: "scattersmith", ...normalised(run, k), text: gigahertz(run).map(f => `${rounded(f)} GHz`),
    })),
    layout: () => ({ smith: {} }),
  },
  "Line impedance": {
    choices: run => Object.keys(run.lines),
    traces: (run, name) => (["z_vi", "z_pv", "z_pi"] as const).map(key => ({ name: key, x: gigahertz(run), y: run.lines[name][key].r })),
    layout: () => axes("frequency, GHz", "impedance, Ω"),
  },
  "Input impedance": {
    choices: portNames,
    traces(run, name) {
      const port = run.ports[name], z = normalised(run, port.number - 1);
      // A waveguide without a reference of its own is referred to its wave impedance at each frequency.
      const follows = Number(run.figures.get(`ports.${name}.cutoff`)) > 0 && port.reference === run.figures.get(`ports.${name}.z0`);
      const ohms = (own: number[]): number[] => own.map((x, k) => x * (follows ? port.z0.values[k] : port.reference));
      return [{ name: "resistance", x: gigahertz(run), y: ohms(z.real) }, { name: "reactance", x: gigahertz(run), y: ohms(z.imag) }];
    },
    layout: () => axes("frequency, GHz", "impedance, Ω"),
  },
  "TDR": {
    choices: run => portNames(run).filter(name => run.ports[name].tdr),
    traces: (run, name) => [againstTime(name, run.ports[name].tdr!)],
    layout: () => axes("time of the echo, ns", "impedance, Ω"),
  },
  "Signals": {
    choices: run => [...new Set(Object.values(run.excitations).flatMap(own => Object.keys(own.signals)))],
    traces: (run, key) => Object.values(run.excitations).filter(own => own.signals[key]).map(own => againstTime(own.name, own.signals[key])),
    layout: (key, run) => axes("time, ns", `${key}, ${Object.values(run.excitations).find(own => own.signals[key])!.signals[key].unit}`),
  },
  "Convergence": {
    choices: run => [...run.figures.keys()].flatMap(key => /^convergence\.(.+)\.values\.0$/.exec(key)?.[1] ?? []).sort((a, b) =>
      Number(!/z_vi|frequency/.test(a)) - Number(!/z_vi|frequency/.test(b))),
    traces(run, key) {
      const x = series(run, k => `convergence.levels.${k}.cells`), limit = run.figures.get(`convergence.${key}.value`) ?? 0;
      const error_y = { type: "constant", value: run.figures.get(`convergence.${key}.error`) };
      return [{ name: "levels", mode: "lines+markers", x, y: series(run, k => `convergence.${key}.values.${k}`) },
        { name: "extrapolated value and error bar", x: [x[0], x.at(-1)], y: [limit, limit], error_y }];
    },
    layout: (key, run) => axes("cells", key, {}, { type: "log", tickvals: series(run, k => `convergence.levels.${k}.cells`) }),
  },
  "Pattern": {
    choices: patternNames,
    traces: patternCuts,
    layout: () => ({ polar: { angularaxis: { rotation: 90, direction: "clockwise" }, radialaxis: { range: [-30, null], autorange: "max" } } }),
  },
};
