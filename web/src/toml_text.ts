// Changes a TOML text in place, so that its comments and layout stay.
import { type AST, getStaticTOMLValue, parseTOML } from "toml-eslint-parser";

export type Path = (string | number)[];
type Holder = AST.TOMLTopLevelTable | AST.TOMLTable | AST.TOMLInlineTable;
interface Place { path: Path; node: Holder | AST.TOMLContentNode }

function within(path: Path, prefix: Path): boolean {
  return prefix.length <= path.length && prefix.every((part, k) => String(part).toLowerCase() === String(path[k]).toLowerCase());
}

function isHolder(node: Place["node"]): node is Holder {
  return "body" in node;
}

function dotted(path: Path): string {
  return path.map(part => /^[\w-]+$/.test(String(part)) ? part : JSON.stringify(part)).join(".");
}

export class TomlText {
  private readonly places: Place[] = [];
  private readonly root: unknown;

  /** Throws if the text is not TOML. */
  constructor(readonly text: string) {
    const program = parseTOML(text);
    this.root = getStaticTOMLValue(program);
    this.visit([], program.body[0]);
  }

  private visit(path: Path, node: Place["node"]): void {
    this.places.push({ path, node });
    if (node.type === "TOMLArray") node.elements.forEach((element, k) => this.visit([...path, k], element));
    for (const entry of isHolder(node) ? node.body : []) {
      if (entry.type === "TOMLTable") this.visit(entry.resolvedKey, entry);
      else this.visit([...path, ...getStaticTOMLValue(entry.key)], entry.value);
    }
  }

  private at(path: Path): Place["node"] | undefined {
    return this.places.find(place => place.path.length === path.length && within(place.path, path))?.node;
  }

  private splice(from: number, to: number, text: string): string {
    return this.text.slice(0, from) + text + this.text.slice(to);
  }

  value(path: Path): unknown {
    return path.reduce<unknown>((table, part) => Object.entries(table ?? {}).find(([key]) => within([key], [part]))?.[1], this.root);
  }

  /** As it is spelt in the text. */
  source(path: Path): string {
    const node = this.at(path);
    return node ? this.text.slice(...node.range) : "";
  }

  set(path: Path, literal: string): string {
    const node = this.at(path);
    if (node && node.type !== "TOMLTable") return this.splice(...node.range, literal);
    // A table with a header of its own, or one made of dotted keys, cannot be replaced in place.
    if (this.places.some(own => within(own.path, path))) return new TomlText(this.remove(path)).set(path, literal);
    const place = this.places.filter(own => isHolder(own.node) && within(path, own.path))
      .reduce((a, b) => b.path.length > a.path.length ? b : a);
    const holder = place.node as Holder, rest = path.slice(place.path.length);
    const entries = holder.body.filter(entry => entry.type === "TOMLKeyValue"), last = entries.at(-1);
    const line = `${dotted(rest)} = ${literal}`;
    if (holder.type === "TOMLInlineTable") {
      return last ? this.splice(last.range[1], last.range[1], `, ${line}`) : this.splice(...holder.range, `{ ${line} }`);
    }
    if (holder.type === "TOMLTopLevelTable" && rest.length > 1 && !entries.some(entry => within(getStaticTOMLValue(entry.key), [rest[0]]))) {
      return `${this.text.trimEnd()}\n\n[${dotted([rest[0]])}]\n${dotted(rest.slice(1))} = ${literal}\n`;
    }
    const after = last ?? (holder.type === "TOMLTable" ? holder.key : undefined);
    if (!after) return `${line}\n${this.text}`;
    const end = `${this.text}\n`.indexOf("\n", after.range[1]);
    return this.splice(end, end, `\n${line}`);
  }

  /** Adds a table, given as "key = value" lines, to a list of them. */
  append(path: Path, lines: string[]): string {
    const list = this.at(path), inline = `{ ${lines.join(", ")} }`;
    if (list?.type === "TOMLArray") {
      const last = list.elements.at(-1);
      if (!last) return this.splice(list.range[0] + 1, list.range[0] + 1, inline);
      const tail = /^ *,[^\n\]]*(?=\n)/.exec(this.text.slice(last.range[1])), end = last.range[1] + (tail?.[0].length ?? 0);
      return this.splice(end, end, tail ? `\n  ${inline},` : `, ${inline}`);
    }
    if (this.at(path.slice(0, -1))?.type === "TOMLInlineTable") return this.set(path, `[${inline}]`);
    return `${this.text.trimEnd()}\n\n[[${dotted(path)}]]\n${lines.join("\n")}\n`;
  }

  remove(path: Path): string {
    const spans: [number, number][] = [];
    for (const { node } of this.places.filter(place => within(place.path, path))) {
      const whole = node.parent.type === "TOMLKeyValue" ? node.parent : node;
      let [from, to] = whole.range;
      if (node.type === "TOMLTable") {
        to = from + /^\[+.*?\]+/.exec(this.text.slice(from))![0].length;
      } else if (whole.parent.type === "TOMLArray" || whole.parent.type === "TOMLInlineTable") {
        const after = /^\s*, */.exec(this.text.slice(to));
        if (after) to += after[0].length;
        else from -= /, *$/.exec(this.text.slice(0, from))?.[0].length ?? 0;
      }
      const indent = /(?<=^|\n) *$/.exec(this.text.slice(0, from)), ending = /^ *\r?\n/.exec(this.text.slice(to));
      if (!spans.some(([a, b]) => a <= whole.range[0] && whole.range[1] <= b)) {
        spans.push(indent && ending ? [from - indent[0].length, to + ending[0].length] : [from, to]);
      }
    }
    return spans.sort((a, b) => b[0] - a[0]).reduce((text, [from, to]) => text.slice(0, from) + text.slice(to), this.text);
  }
}
