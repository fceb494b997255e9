// Between what is typed in a field and TOML.
import type { Kind } from "./schema";

function scalar(text: string): string {
  return /^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i.test(text) && Number.isFinite(Number(text))
    ? (/^-?(0|[1-9]\d*)(\.\d+)?(e[+-]?\d+)?$/i.test(text) ? text : String(Number(text))) : JSON.stringify(text);
}

/** Commas inside brackets belong to an expression. */
function items(text: string, separator = /,(?![^(]*\))/): string[] {
  return text.split(separator).map(item => item.trim());
}

export function literalOf(kind: Kind, text: string): string {
  const list = (own: string[]): string => `[${own.join(", ")}]`;
  if (Array.isArray(kind)) return text === "find" ? "{}" : /^(true|false)$/.test(text) ? text : JSON.stringify(text);
  switch (kind) {
    case "name": return JSON.stringify(text);
    case "names": return list(items(text).map(name => JSON.stringify(name)));
    case "value": return scalar(text);
    case "value_or_table": return text.startsWith("{") ? text : scalar(text);
    // "3,48" may be a decimal comma, which the program refuses with that reason.
    case "list": return /,\s/.test(text) ? list(items(text, /,\s/).map(scalar)) : scalar(text);
    case "plan_point":
    case "point": return list(items(text).map(scalar));
    case "plan_points":
    case "points": return list(text.split(";").filter(point => point.trim()).map(point => literalOf("point", point)));
    case "toml": return text;
  }
}

export function textOf(value: unknown): string {
  if (Array.isArray(value)) return value.map(textOf).join(Array.isArray(value[0]) ? "; " : ", ");
  if (typeof value === "number" && Math.abs(value) >= 1e6) return value.toExponential().replace("+", "");
  return value === undefined ? "" : typeof value === "object" ? "find" : String(value);
}

/** A table of numbers and texts, as TOML on one line. */
export function inlineTableOf(table: object): string {
  return `{ ${Object.entries(table).map(([key, value]) => `${key} = ${JSON.stringify(value)}`).join(", ")} }`;
}

/** An example of what to type, for a field that has no default. */
export function hintOf(kind: Kind, unit?: string): string {
  const hints: Record<string, string> = {
    point: "x, y, z", points: "x, y, z; x, y, z", plan_point: "x, y", plan_points: "x, y; x, y", toml: "TOML, such as [{ ... }]",
  };
  return unit === "Hz" ? "such as 10 GHz" : hints[String(kind)] ?? "";
}
