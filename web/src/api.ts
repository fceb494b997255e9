export interface Listing {
  folder: string;
  cases: string[];
  runs: { folder: string; files: string[] }[];
  templates: { name: string; summary: string }[];
}

export interface CaseText { file: string; text: string }
export interface Polygons { corners: number[]; counts: number[] }
/** `sides` are regions; -2 is the outside. */
export interface Part extends Polygons { surface: string; role: string; sides: number[] }
export interface Scene { cells: number; units: string; regions: { name: string; eps_r: number }[]; parts: Part[]; wires: number[] }
export interface Slice extends Polygons { regions: number[]; dual: number[] }
export interface Signal { name: string; unit: string; start: number; step: number; values: number[] }

export async function ask<T>(name: string, request: object = {}): Promise<T> {
  const body = JSON.stringify(request);
  // A short save outlives its tab.
  const keepalive = name === "save" && body.length < 20000;
  const response = await fetch(`api/${name}`, { method: "POST", headers: { "Content-Type": "application/json" }, body, keepalive })
    .catch(() => { throw new Error("The workbench does not answer. Is 'barywave serve' still running?"); });
  if (!response.ok) throw new Error(await response.text());
  return response.json();
}
