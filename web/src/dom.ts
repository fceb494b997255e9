export function byId<T extends HTMLElement = HTMLSelectElement>(id: string): T {
  return document.getElementById(id) as T;
}

/** Strings become text nodes, so names from users' files are never markup. */
export function make<K extends keyof HTMLElementTagNameMap>(
  tag: K, properties: Partial<HTMLElementTagNameMap[K]> = {}, ...children: (Node | string)[]): HTMLElementTagNameMap[K] {
  const element = Object.assign(document.createElement(tag), properties);
  element.append(...children);
  return element;
}

/** Keeps the choice if it is still offered. */
export function offer(select: HTMLSelectElement, values: string[], heading?: string, chosen = select.value): void {
  select.replaceChildren(...(heading === undefined ? [] : [new Option(heading, "")]), ...values.map(value => new Option(value, value)));
  if (values.includes(chosen)) select.value = chosen;
}

export function showTab(name: string): void {
  for (const button of document.querySelectorAll<HTMLElement>("[data-tab]")) {
    button.ariaSelected = String(button.dataset.tab === name);
    byId(button.dataset.tab!).hidden = button.dataset.tab !== name;
  }
  window.dispatchEvent(new Event("resize"));
}

export function message(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

export function rounded(value: number, digits = 4): string {
  return String(Number(value.toPrecision(digits)));
}
