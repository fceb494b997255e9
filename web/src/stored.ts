// results.h5 as the server sends it: arrays are flat, and complex ones are split.
import { ask, type Signal } from "./api";

export interface Reals { values: number[] }
export interface Phasors { r: number[]; i: number[] }
export interface FieldCut { quantity: string; frequency: number; axis: number; corners: Reals; corner_counts: Reals; values: Phasors }
export interface Pattern { excitation: string; frequency: number; theta: Reals; phi: Reals; e_theta: Phasors; e_phi: Phasors }

export interface Run {
  /** The leaves of summary.json, by their dotted keys. */
  figures: Map<string, unknown>;
  frequency: Reals;
  s?: Phasors;
  ports: Record<string, { number: number; reference: number; z0: Reals; tdr?: Signal }>;
  lines: Record<string, Record<"z_vi" | "z_pv" | "z_pi", Phasors>>;
  excitations: Record<string, { name: string; signals: Record<string, Signal> }>;
  far_field?: Record<string, Pattern>;
  cuts?: Record<string, FieldCut>;
}

function leaves(value: unknown, key: string): [string, unknown][] {
  if (typeof value !== "object" || value === null) return [[key, value]];
  return Object.entries(value).flatMap(([name, own]) => leaves(own, key ? `${key}.${name}` : name));
}

export async function loadRun(folder: string): Promise<Run> {
  const stored = await ask<Run & { summary: string }>("results", { folder });
  return { ...stored, figures: new Map(leaves(JSON.parse(stored.summary), "")) };
}
