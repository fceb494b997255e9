// Which keys the forms offer. The program alone judges their values.

/** Keys are separated by spaces. Those after "|" are folded away until they are used. */
export interface Section {
  title: string;
  path: string[];
  keys: string;
  list?: boolean;
  /** The further keys for each `type`. */
  types?: Record<string, string>;
}

const flat = "| normal thickness", axial = "from to radius";

export const sections: Section[] = [
  { title: "General", path: [], keys: "units frequency.max frequency.min | frequency.points mesh.file" },
  { title: "Parameters", path: ["parameters"], keys: "" },
  {
    title: "Shapes", path: ["shapes"], list: true, keys: "name | metal subtract_from angle axis about move count step step_angle",
    types: {
      box: "from to", rectangle: "from to | thickness", trace: `points width ${flat}`, cylinder: axial, via: axial,
      tube: `${axial} inner_radius`, sphere: "center radius", disk: `center radius ${flat}`, ring: `center radius inner_radius ${flat}`,
      sector: `center radius from_angle to_angle ${flat} inner_radius`, ellipse: `center radius_x radius_y ${flat}`, polygon: `points ${flat}`,
    },
  },
  { title: "Named surfaces", path: ["surfaces"], list: true, keys: "name from to" },
  { title: "Wires", path: ["wires"], list: true, keys: "from to radius | gap gap_from gap_to" },
  { title: "Materials", path: ["materials"], list: true, keys: "regions eps_r loss_tangent | mu_r sigma debye drude lorentz" },
  {
    title: "Boundaries", path: ["boundaries"], list: true, keys: "surfaces",
    types: {
      pec: "", pmc: "", sheet: "sigma thickness", pml: "layers | thickness padding", absorbing: "| padding", mur: "order | padding",
      graded: "layers | sigma thickness padding",
    },
  },
  {
    title: "Ports", path: ["ports"], list: true, keys: "name surface | impedance reference",
    types: { tem: "| shift signal", lumped: "direction", waveguide: "mode | direction shift" },
  },
  { title: "Lumped parts", path: ["lumped"], list: true, keys: "surface direction resistance inductance capacitance | topology" },
  { title: "Sources", path: ["sources"], list: true, keys: "position direction | moment", types: { dipole: "" } },
  {
    title: "Probes", path: ["probes"], list: true, keys: "name",
    types: { line: "port distance", point: "position", voltage: "path", current: "path" },
  },
  { title: "Field cuts", path: ["output", "cuts"], list: true, keys: "axis at frequencies" },
  { title: "Outputs", path: [], keys: "resonances far_field.frequencies output.snapshot_interval | far_field.inset far_field.symmetry" },
  { title: "Mesh", path: ["mesh"], keys: "size cells_in_gap cells_in_circle refine" },
  { title: "Yee grid", path: ["grid"], keys: "size ratio cells_per_wavelength conformal" },
  { title: "Grid intervals", path: ["grid", "intervals"], list: true, keys: "axis from to smallest | fine_at ratio" },
  { title: "Solver", path: ["solver"], keys: "engine settle | precision steps edge_correction local_stepping planar" },
];

const yesOrNo = ["true", "false"], axes = ["x", "y", "z"];
const choices: Record<string, string[]> = {
  units: ["m", "cm", "mm", "um", "nm", "in", "mil"], engine: ["dsi", "yee", "planar", "auto", "dsi-classic"],
  precision: ["single", "double"], conformal: ["area", "length", "staircase"], topology: ["series", "parallel"],
  fine_at: ["both", "from", "to"], planar: ["fringing", "uniform"], metal: yesOrNo, edge_correction: yesOrNo, local_stepping: yesOrNo,
  resonances: ["find"],
};

export type Kind = "name" | "names" | "value" | "list" | "point" | "points" | "toml" | string[];

export function kindOf(section: Section, key: string): Kind {
  const word = key.split(".").at(-1)!, among = (words: string): boolean => words.split(" ").includes(word);
  if (section.path[0] === "parameters") return "value";
  if (section.path.length > 1 && among("axis from to")) return word === "axis" ? axes : "value";
  if (among("name surface port file gap")) return "name";
  if (among("regions surfaces subtract_from symmetry")) return "names";
  if (among("from to center normal axis about move step position direction signal")) return "point";
  if (among("points path") && key === word) return "points";
  if (among("frequencies eps_r mu_r layers sigma")) return "list";
  return among("debye drude lorentz") ? "toml" : choices[word] ?? "value";
}
