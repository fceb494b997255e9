import { byId, make, offer } from "./dom";
import { hintOf, literalOf, textOf } from "./field_text";
import { kindOf, type Section, sections } from "./schema";
import { type Path, TomlText } from "./toml_text";

export type Edit = (change: (toml: TomlText) => string, redraw: boolean) => void;

/** The forms show the text and change it; they hold no state of their own. */
export class Forms {
  private readonly root = byId("forms");
  private readonly opened = new Set(["General", "Shapes"]);
  private readonly unfolded = new Set<string>();
  private toml = new TomlText("");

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
    this.root.replaceChildren(...sections.map(section => this.section(section)));
    this.root.scrollTop = scroll;
  }

  reveal(title: string): void {
    this.opened.add(title);
    const details = this.root.children[sections.findIndex(section => section.title === title)] as HTMLDetailsElement | undefined;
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
      offer(select, Object.keys(types), "Add…");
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
    const halves = [section.keys, section.types?.[type] ?? ""].map(keys => keys.split("|"));
    const [plain, folded] = [0, 1].map(half => halves.flatMap(own => own[half]?.split(" ").filter(Boolean) ?? []));
    if (id === "parameters") plain.push(...Object.keys(this.toml.value(path) ?? {}));
    const labels = [...plain, ...folded].map(key => {
      const own = [...path, ...key.split(".")];
      const hidden = folded.includes(key) && !this.unfolded.has(id) && this.toml.value(own) === undefined;
      return make("label", { hidden }, key.replace(/^output\./, "").replace(".", " "), this.field(section, key, own));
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

  private field(section: Section, key: string, path: Path): HTMLElement {
    const kind = kindOf(section, key), text = kind === "toml" ? this.toml.source(path) : textOf(this.toml.value(path));
    const field = Array.isArray(kind) ? make("select") : make("input", { value: text, placeholder: hintOf(kind, key) });
    if (Array.isArray(kind)) offer(field as HTMLSelectElement, kind, "", text.toLowerCase());
    field.dataset.key = path.join(".");
    field.onchange = () => {
      const typed = field.value.trim(), gone = key === "far_field.frequencies" ? ["far_field"] : path;
      this.edit(toml => typed ? toml.set(path, literalOf(kind, typed)) : toml.remove(gone), false);
    };
    return field;
  }
}
