import { ask, type CaseText } from "./api";
import { byId, message } from "./dom";
import { type Edit, Forms } from "./forms";
import { type KeySchema, sectionsOf } from "./schema";
import { TomlText } from "./toml_text";

/** The case's text, which is the one source of truth. Every change is saved, checked and drawn. */
export class Editor {
  file = "";
  private readonly area = byId<HTMLTextAreaElement>("text");
  private onDisk: string | null = null;
  private history: string[] = [];
  private saving = Promise.resolve();
  private unsaved = false;
  private timer = 0;

  readonly edit: Edit = (change, redraw) => {
    try {
      this.area.value = change(new TomlText(this.area.value));
    } catch (error) {
      return this.complain(message(error));
    }
    this.changed(redraw);
  };

  readonly forms = new Forms(this.edit);

  constructor(private readonly draw: (source: CaseText) => Promise<void>) {
    this.area.oninput = () => this.changed(true);
    byId("undo").onclick = () => {
      if (this.history.length < 2) return;
      this.area.value = this.history.splice(-2)[0];
      this.changed(true);
    };
    window.addEventListener("beforeunload", event => {
      if (!this.unsaved) return;
      void this.save().catch(() => {});
      event.preventDefault();
    });
  }

  get source(): CaseText {
    return { file: this.file, text: this.area.value };
  }

  /** With a text, makes a new file. */
  async open(file: string, text?: string): Promise<void> {
    await this.save();
    if (this.forms.sections.length === 0) this.forms.sections = sectionsOf(await ask<KeySchema>("schema"));
    if (text !== undefined) await ask("save", { file, text, before: null });
    this.area.value = this.onDisk = await ask<string>("open", { file });
    this.file = file;
    this.area.disabled = false;
    this.history = [this.area.value];
    location.hash = encodeURIComponent(file);
    byId("saved").textContent = file;
    this.forms.show(this.area.value);
    void this.examine();
  }

  save(): Promise<void> {
    return this.saving = this.saving.catch(() => {}).then(async () => {
      if (!this.unsaved) return;
      const source = this.source;
      try {
        await ask("save", { ...source, before: this.onDisk });
      } catch (error) {
        if (!confirm(`${message(error)}\n\nDrop the changes made here, and read the file again?`)) throw error;
        this.area.value = source.text = await ask<string>("open", source);
        this.forms.show(source.text);
      }
      this.onDisk = source.text;
      this.unsaved = source.text !== this.area.value;
      if (!this.unsaved) byId("saved").textContent = `${this.file}: saved`;
    });
  }

  complain(problem: string): void {
    byId("problem").textContent = problem.replace(/^\/\S*\//, "");
    this.forms.mark(problem);
  }

  private changed(redraw: boolean): void {
    this.history = [...this.history.slice(-200), this.area.value];
    this.unsaved = true;
    byId("saved").textContent = `${this.file}: not saved`;
    if (redraw) this.forms.show(this.area.value);
    clearTimeout(this.timer);
    this.timer = window.setTimeout(() => this.save().then(() => this.examine(), error => this.complain(message(error))), 400);
  }

  private async examine(): Promise<void> {
    const source = this.source, current = (): boolean => source.text === this.area.value && source.file === this.file;
    let problem = "";
    await ask("validate", source).catch(error => problem = message(error));
    if (!current()) return;
    this.complain(problem);
    await this.draw(source).catch(error => current() && !problem && this.complain(message(error)));
  }
}
