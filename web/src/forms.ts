import { byId, make, offer } from "./dom";
import { hintOf, inlineTableOf, literalOf, textOf } from "./field_text";
import type { Field, Section } from "./schema";
import { type Path, TomlText } from "./toml_text";

export type Edit = (change: (toml: TomlText) => string, redraw: boolean) => void;

/** The forms show the text and change it; they hold no state of their own. */
export class Forms {
  private readonly root = byId("forms");
  private readonly opened = new Set(["General", "Shapes"]);
  private readonly unfolded = new Set<string>();
  private toml = new TomlText("");
  sections: Section[] = [];

  constructor(private readonly edit: Edit) {}

  /** While the text is not TOML, the forms are frozen. */
  show(text: string): void {
    try {
      this.toml = new TomlText(text);
      this.root.inert = false;
    } catch {
      this.root.inert = true;
      return;
    }
    const scroll = this.root.scrollTop;
    this.root.replaceChildren(...this.sections.map(section => this.section(section)));
    this.root.scrollTop = scroll;
  }

  reveal(title: string): void {
    this.opened.add(title);
    const details = this.root.children[this.sections.findIndex(section => section.title === title)] as HTMLDetailsElement | undefined;
    if (!details) return;
    details.open = true;
    details.scrollIntoView({ block: "nearest" });
  }

  /** Puts "file:line: key: message" at the field or the card that is nearest to its key. */
  mark(problem: string): void {
    for (const old of this.root.querySelectorAll(".error")) old.remove();
    for (const old of this.root.querySelectorAll(".invalid")) old.classList.remove("invalid");
    const [, key, words] = /(?::|',) ([\w.]+): (.*)/s.exec(problem) ?? [];
    const places = [...this.root.querySelectorAll<HTMLElement>("[data-key]")].filter(own => `${key}.`.startsWith(`${own.dataset.key}.`));
    const place = places.at(-1);
    if (!place) return;
    place.classList.add("invalid");
    place.closest("label, .card")!.append(make("span", { className: "error" }, words));
    place.closest("label")?.removeAttribute("hidden");
    place.closest("details")!.open = true;
    if (!this.root.contains(document.activeElement)) place.scrollIntoView({ block: "center" });
  }

  private section(section: Section): HTMLElement {
    const { title, path, types } = section, value = this.toml.value(path), count = Array.isArray(value) ? value.length : 0;
    const details = make("details", { open: this.opened.has(title) }, make("summary", {}, count ? `${title} (${count})` : title));
    details.ontoggle = () => details.open ? this.opened.add(title) : this.opened.delete(title);
    if (!section.list) details.append(this.card(section, path));
    for (let k = 0; k < count; ++k) details.append(this.card(section, [...path, k]));
    const add = (lines: string[]): void => {
      this.opened.add(title);
      this.edit(toml => toml.append(path, lines), true);
    };
    if (types) {
      const select = make("select", { ariaLabel: `Add to ${title}`, onchange: () => add([`type = "${select.value}"`]) });
      offer(select, types, "Add…");
      details.append(select);
    } else if (section.list) {
      details.append(make("button", { ariaLabel: `Add to ${title}`, onclick: () => add([]) }, "Add"));
    }
    return details;
  }

  private card(section: Section, path: Path): HTMLElement {
    const card = make("div", { className: "card" }), id = path.join(".") || section.title;
    const type = textOf(this.toml.value([...path, "type"])).toLowerCase();
    card.dataset.key = path.join(".");
    if (section.list) {
      const remove = make("button", { ariaLabel: `Remove ${id}`, onclick: () => this.edit(toml => toml.remove(path), true) }, "×");
      card.append(make("div", { className: "bar" }, type, make("span", { className: "gap" }), remove));
    }
    const fields = section.fields(type);
    if (id === "parameters") {
      for (const name of Object.keys(this.toml.value(path) ?? {})) fields.push({ path: [name], kind: "value", help: "", fallback: "", basic: true });
    }
    const labels = [...fields.filter(field => field.basic), ...fields.filter(field => !field.basic)].map(field => {
      const own = [...path, ...field.path];
      const hidden = !field.basic && !this.unfolded.has(id) && this.toml.value(own) === undefined;
      const unit = field.unit === "length" ? textOf(this.toml.value(["units"])) : field.unit;
      const caption = field.path.join(" ") + (unit ? ` (${unit})` : "");
      return make("label", { hidden, title: field.help.replaceAll("`", "") }, caption, this.input(field, own));
    });
    card.append(...labels);
    if (labels.some(label => label.hidden)) {
      const more = make("button", {}, "more…");
      more.onclick = () => {
        this.unfolded.add(id);
        for (const label of labels) label.hidden = false;
        more.remove();
      };
      card.append(more);
    }
    if (id === "parameters") {
      const name = make("input", { placeholder: "its name" });
      name.onchange = () => this.edit(toml => toml.set([id, name.value.trim()], toml.source([id, name.value.trim()]) || "1"), true);
      card.append(make("label", {}, "new parameter", name));
    }
    return card;
  }

  private fieldText(field: Field, path: Path): string {
    if (field.kind === "toml") return this.toml.source(path);
    const value = this.toml.value(path);
    if (field.kind === "value_or_table" && value instanceof Object && !Array.isArray(value)) return inlineTableOf(value);
    return textOf(value);
  }

  private input(field: Field, path: Path): HTMLElement {
    const kind = field.kind;
    const text = this.fieldText(field, path);
    const placeholder = field.fallback.replaceAll("`", "") || hintOf(kind, field.unit);
    const input = Array.isArray(kind) ? make("select") : make("input", { value: text, placeholder });
    if (Array.isArray(kind)) offer(input as HTMLSelectElement, kind, field.fallback && `default: ${placeholder}`, text.toLowerCase());
    input.dataset.key = path.join(".");
    input.onchange = () => {
      const typed = input.value.trim();
      const removed = field.ownsTable ? path.slice(0, -1) : path;
      this.edit(toml => typed ? toml.set(path, literalOf(kind, typed)) : toml.remove(removed), false);
    };
    return input;
  }
}
