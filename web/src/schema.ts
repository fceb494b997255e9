// The sections and fields of the forms, made from the JSON Schema that the program serves. The program alone judges their values.

/** The parts of a key's JSON Schema that the forms use. */
export interface KeySchema {
  title?: string;
  description: string;
  default?: unknown;
  enum?: string[];
  properties?: Record<string, KeySchema>;
  items?: KeySchema;
  allOf?: { if?: { properties: { type: { const: string } } }; then?: { required: string[]; propertyNames: { enum: string[] } } }[];
  "x-type": string;
  "x-unit"?: string;
  "x-default"?: string;
  "x-basic"?: boolean;
  "x-optional"?: boolean;
}

/** How a field's text becomes TOML. A list of words is a choice among them. */
export type Kind = "name" | "names" | "value" | "value_or_table" | "list" | "point" | "points" | "plan_point" | "plan_points" | "toml" | string[];

export interface Field {
  /** From the table or the entry that the card shows. */
  path: string[];
  kind: Kind;
  help: string;
  unit?: string;
  /** What holds while the field is empty. */
  fallback: string;
  /** Other fields are folded away until they are used. */
  basic: boolean;
  /** Emptying the field removes its whole table. */
  ownsTable?: boolean;
}

export interface Section {
  title: string;
  path: string[];
  /** Whether the section is an array of tables. */
  list: boolean;
  /** The values that an entry's `type` can have. */
  types?: string[];
  fields(type: string): Field[];
}

const kinds: Record<string, Kind> = {
  boolean: ["true", "false"], integer: "value", number: "value", text: "name", path: "name", names: "names", triple: "point",
  diagonal: "list", numbers: "list", per_side: "list", points: "points", number_or_table: "value_or_table",
  plan_point: "plan_point", plan_points: "plan_points",
};

function fieldOf(path: string[], key: KeySchema, basic = key["x-basic"] ?? false): Field {
  const fallback = key["x-default"] ?? (key.default === undefined ? "" : [key.default].flat().join(", "));
  return { path, kind: key.enum ?? kinds[key["x-type"]] ?? "toml", help: key.description, unit: key["x-unit"], fallback, basic };
}

/** An array of tables inside an entry, such as a material's poles, is a field of plain TOML. One inside a table gets a section. */
function sectionOf(path: string[], key: KeySchema): Section {
  const table = key.items ?? key;
  const list = key.items !== undefined;
  const fields = (type: string): Field[] => {
    const rule = table.allOf?.find(own => own.if?.properties.type.const === type)?.then;
    return Object.entries(table.properties ?? {})
      .filter(([name, own]) => name !== "type" && (list || !own.title) && (!rule || rule.propertyNames.enum.includes(name)))
      .map(([name, own]) => ({
        ...fieldOf([name], own, own["x-basic"] || rule?.required.includes(name)),
        ownsTable: key["x-optional"] && (table as { required?: string[] }).required?.includes(name),
      }));
  };
  return { title: key.title ?? "", path, list, types: table.properties?.type?.enum, fields };
}

/** The first section holds the unit, the band, and a switch for each table that has no keys. */
function generalSection(root: KeySchema): Section {
  const keys = root.properties ?? {};
  const fields = [fieldOf(["units"], keys.units)];
  for (const [name, key] of Object.entries(keys.frequency.properties ?? {})) fields.push(fieldOf(["frequency", name], key));
  for (const [name, key] of Object.entries(keys)) {
    if (isSwitch(key)) fields.push({ ...fieldOf([name], key, true), kind: ["find"] });
  }
  return { title: root.title ?? "", path: [], list: false, fields: () => fields };
}

function isSwitch(key: KeySchema): boolean {
  return key["x-type"] === "table" && Object.keys(key.properties ?? {}).length === 0;
}

export function sectionsOf(root: KeySchema): Section[] {
  const sections = [generalSection(root), { title: "Parameters", path: ["parameters"], list: false, fields: () => [] }];
  for (const [name, key] of Object.entries(root.properties ?? {})) {
    if (!key.title || name === "frequency" || isSwitch(key)) continue;
    sections.push(sectionOf([name], key));
    for (const [innerName, inner] of Object.entries(key.properties ?? {})) {
      if (inner.title) sections.push(sectionOf([name, innerName], inner));
    }
  }
  return sections;
}
