import * as THREE from "three";
import { ask, type CaseText, type Part, type Scene, type Slice } from "./api";
import { byId, make, message, rounded } from "./dom";
import { boxOf, pickOf } from "./picking";
import { edges, faces, label, lines, Stage } from "./stage";

const roleColours: Record<string, string> = { port: "#d62839", lumped: "#a23fc4", pec: "#d9a521", sheet: "#c8703a", pmc: "#4a9bd8" };
const dielectricColours = ["#4caf7d", "#4aa8b8", "#9bb53c", "#8d7cc9", "#c98ca7"], ink = "#24364a";

export interface ModelActions {
  add(title: string, list: string, lines: string[]): void;
  reveal(title: string): void;
  complain(problem: string): void;
}

/** The tab that shows the geometry, the meshes and the grid. */
export class ModelView {
  private readonly stage = new Stage(byId("stage"), hits => this.pick(hits));
  private readonly hidden = new Set<string>();
  private source: CaseText = { file: "", text: "" };
  private scene?: Scene;
  private box = new THREE.Box3();
  private asked = { scene: 0, cut: 0 };
  private lastPick = { key: "", depth: 0 };

  constructor(private readonly actions: ModelActions) {
    byId("mode").onchange = () => {
      const mode = byId("mode").value;
      if ((mode === "dual" || mode === "grid") && byId("axis").value === "-1") byId("axis").value = "0";
      if (mode === "grid") actions.reveal("Yee grid");
      this.drawBody();
      void this.drawCut();
    };
    byId("axis").onchange = byId("level").onchange = () => this.drawCut();
    byId("level").oninput = () => this.plane();
    byId("fit").onclick = () => this.stage.fit(this.box);
    byId("limit").onclick = () => this.inspect().catch(error => byId("inspection").textContent = message(error));
  }

  async show(source: CaseText): Promise<void> {
    const number = ++this.asked.scene;
    byId("facts").textContent = "meshing…";
    const scene = await ask<Scene>("scene", { ...source, fresh: true }).catch(error => {
      if (number === this.asked.scene) byId("facts").textContent = this.scene ? "The picture is out of date." : "";
      throw error;
    });
    if (number !== this.asked.scene) return;
    const box = boxOf(scene.parts), size = box.getSize(new THREE.Vector3()).toArray();
    if (!box.equals(this.box)) this.stage.fit(box);
    [this.source, this.scene, this.box] = [source, scene, box];
    byId("facts").textContent = `${scene.cells.toLocaleString("en")} cells, ${size.map(x => rounded(x)).join(" × ")} ${scene.units}`;
    byId("inspection").textContent = "";
    
    this.drawBody();
    await this.drawCut();
  }

  private regionColour(region: number): string {
    const own = this.scene!.regions[region];
    return !own || own.eps_r === 1 ? "#b9c8d8" : dielectricColours[region % dielectricColours.length];
  }

  private look(part: Part): { name: string; colour: string; opacity: number } {
    const regions = this.scene!.regions, eps = (side: number): number => regions[side]?.eps_r ?? 0;
    const region = eps(part.sides[1]) > eps(part.sides[0]) ? part.sides[1] : part.sides[0];
    if (part.role) {
      const wall = part.sides[1] === -2 && boxOf([part]).containsBox(this.box);
      const opacity = part.role === "port" ? 0.45 : !roleColours[part.role] ? 0.06 : wall || part.role === "pmc" ? 0.25 : 1;
      return { name: `${part.surface} (${part.role})`, colour: roleColours[part.role] ?? "#6f7fd8", opacity };
    }
    const name = regions[region] ? `${regions[region].name} (εr ${rounded(eps(region))})` : "vacuum";
    return { name, colour: this.regionColour(region), opacity: eps(region) > 1 ? 0.5 : 0.12 };
  }

  private drawBody(): void {
    if (!this.scene) return;
    const legend = new Map<string, string>(), mesh = byId("mode").value === "mesh";
    const parts = this.scene.parts.map(part => {
      const { name, colour, opacity } = this.look(part), object = faces(part, colour, opacity);
      legend.set(name, colour);
      Object.assign(object, { visible: !this.hidden.has(name), userData: { part } });
      if (mesh) return object.add(edges(part, ink, Math.min(0.6, opacity)));
      return part.counts.length > 20000 ? object : object.add(lines(new THREE.EdgesGeometry(object.geometry, 30), ink, 0.5));
    });
    const size = this.box.getSize(new THREE.Vector3()).length(), origin = this.box.min.clone().subScalar(size / 30);
    const axes = ["#c62828", "#2e7d32", "#1565c0"].flatMap((colour, axis) => {
      const end = (length: number): THREE.Vector3 => new THREE.Vector3().setComponent(axis, length * size).add(origin);
      return [lines([...origin, ...end(0.1)], colour), label("xyz"[axis], colour, end(0.12), size / 28)];
    });
    this.stage.fill(this.stage.body, [...parts, lines(this.scene.wires, "#8a4b12"), ...axes]);
    byId("legend").replaceChildren(...[...legend].map(([name, colour]) => {
      const box = make("input", { type: "checkbox", checked: !this.hidden.has(name) });
      box.style.accentColor = colour;
      box.onchange = () => {
        if (!this.hidden.delete(name)) this.hidden.add(name);
        this.drawBody();
      };
      return make("label", {}, box, name);
    }));
  }

  private plane(): { axis: number; level: number } {
    const axis = Number(byId("axis").value), along = Math.max(axis, 0);
    const level = THREE.MathUtils.lerp(this.box.min.getComponent(along), this.box.max.getComponent(along), Number(byId("level").value));
    byId("place").textContent = axis < 0 || !this.scene ? "" : `${rounded(level)} ${this.scene.units}`;
    this.stage.clip(axis, level);
    return { axis, level };
  }

  private async drawCut(): Promise<void> {
    this.pick([]);
    const { axis, level } = this.plane(), mode = byId("mode").value, number = ++this.asked.cut, objects: THREE.Object3D[] = [];
    try {
      if (this.scene && axis >= 0) {
        const slice = await ask<Slice>("slice", { ...this.source, axis, level });
        for (const region of new Set(slice.regions)) {
          const mine = slice.counts.flatMap((count, k) => Array<boolean>(3 * count).fill(slice.regions[k] === region));
          const own = { corners: slice.corners.filter((_, k) => mine[k]), counts: slice.counts.filter((_, k) => slice.regions[k] === region) };
          objects.push(faces(own, this.regionColour(region), mode === "geometry" || mode === "dual" ? 0.4 : 1));
        }
        if (mode === "mesh" || mode === "dual") objects.push(edges(slice, ink, mode === "dual" ? 0.25 : 1));
        if (mode === "dual") objects.push(lines(slice.dual, "#c2185b"));
        if (mode === "grid") objects.push(await this.grid(axis, level));
      }
    } catch (error) {
      this.actions.complain(message(error));
    }
    if (number === this.asked.cut) this.stage.fill(this.stage.cut, objects);
  }

  private async grid(axis: number, level: number): Promise<THREE.Object3D> {
    const all = await ask<number[][]>("grid", this.source), u = (axis + 1) % 3, v = (axis + 2) % 3;
    byId("place").textContent += `; ${all.map(own => own.length - 1).join(" × ")} cells`;
    return lines([[u, v], [v, u]].flatMap(([a, b]) => all[a].flatMap(at => [all[b][0], all[b].at(-1)!].flatMap(
      end => [0, 1, 2].map(k => k === a ? at : k === b ? end : level)))), ink);
  }

  private async inspect(): Promise<void> {
    const shown = byId("inspection").textContent;
    this.stage.fill(this.stage.marks, []);
    byId("inspection").textContent = shown || !this.scene ? "" : "setting up…";
    if (shown || !this.scene) return;
    const { text, place } = await ask<{ text: string; place: number[] }>("check", this.source);
    byId("inspection").textContent = `The cross marks the cell that limits the time step.\n${text}`;
    this.stage.fill(this.stage.marks, [label("⊕", "#e6007e", new THREE.Vector3(...place), this.box.getSize(new THREE.Vector3()).length() / 14)]);
  }

  private pick(hits: THREE.Intersection[]): void {
    const key = hits.map(hit => hit.faceIndex).join();
    this.lastPick = { key, depth: key === this.lastPick.key ? this.lastPick.depth + 1 : 0 };
    const pick = hits.length ? pickOf(this.scene!, hits[this.lastPick.depth % hits.length]) : undefined;
    this.stage.fill(this.stage.marks, pick ? [faces(pick.polygons, "#00a2ff", 0.45)] : []);
    if (!pick) return byId("picked").replaceChildren("Click a surface; again for the one behind it.");
    const button = (text: string, ...what: Parameters<ModelActions["add"]>): HTMLElement =>
      make("button", { onclick: () => this.actions.add(...what) }, text);
    const name = JSON.stringify(pick.name), box = boxOf([pick.polygons]).expandByScalar(1e-5 * this.box.max.distanceTo(this.box.min));
    const corner = (point: THREE.Vector3): string => `[${point.toArray().map(x => rounded(x, 7)).join(", ")}]`;
    byId("picked").replaceChildren(...pick.name
      ? [make("b", {}, pick.name), " ", button("Add port", "Ports", "ports", ['type = "tem"', `surface = ${name}`]), " ",
        button("Add boundary", "Boundaries", "boundaries", ['type = "pmc"', `surfaces = [${name}]`])]
      : [button("Name this surface", "Named surfaces", "surfaces", [`from = ${corner(box.min)}`, `to = ${corner(box.max)}`])]);
  }
}
