// The 3-D canvas: camera, light, clipping and rays. It knows no case.
import * as THREE from "three";
import { OrbitControls } from "three/examples/jsm/controls/OrbitControls.js";
import type { Polygons } from "./api";

function geometryOf(corners: number[], index?: number[]): THREE.BufferGeometry {
  const geometry = new THREE.BufferGeometry().setAttribute("position", new THREE.Float32BufferAttribute(corners, 3));
  return index ? geometry.setIndex(index) : geometry;
}

function indices({ counts }: Polygons, add: (index: number[], first: number, k: number, count: number) => void): number[] {
  const index: number[] = [];
  let first = 0;
  for (const count of counts) {
    for (let k = 0; k < count; ++k) add(index, first, k, count);
    first += count;
  }
  return index;
}

export function faces(polygons: Polygons, color: string, opacity = 1): THREE.Mesh {
  const index = indices(polygons, (all, first, k) => k > 1 && all.push(first, first + k - 1, first + k));
  return new THREE.Mesh(geometryOf(polygons.corners, index), new THREE.MeshLambertMaterial({
    color, opacity, transparent: opacity < 1, depthWrite: opacity === 1, side: THREE.DoubleSide, flatShading: true,
    polygonOffset: true, polygonOffsetFactor: 1, polygonOffsetUnits: 1,
  }));
}

export function lines(ends: number[] | THREE.BufferGeometry, color: string, opacity = 1): THREE.LineSegments {
  return new THREE.LineSegments(Array.isArray(ends) ? geometryOf(ends) : ends,
    new THREE.LineBasicMaterial({ color, opacity, transparent: opacity < 1 }));
}

export function edges(polygons: Polygons, color: string, opacity = 1): THREE.LineSegments {
  const index = indices(polygons, (all, first, k, count) => all.push(first + k, first + (k + 1) % count));
  return lines(geometryOf(polygons.corners, index), color, opacity);
}

export class Stage {
  readonly body = new THREE.Group();
  readonly cut = new THREE.Group();
  readonly marks = new THREE.Group();
  private readonly scene = new THREE.Scene();
  private readonly camera = new THREE.PerspectiveCamera(30);
  private readonly renderer = new THREE.WebGLRenderer({ antialias: true });
  private readonly controls: OrbitControls;
  private planes: THREE.Plane[] = [];
  private asked = false;

  constructor(holder: HTMLElement, onClick: (hits: THREE.Intersection[]) => void) {
    const canvas = this.renderer.domElement, light = new THREE.DirectionalLight("white", 1.5);
    holder.append(canvas);
    light.position.set(0.3, 0.6, 1);
    this.camera.add(light, light.target).up.set(0, 0, 1);
    this.scene.add(this.body, this.cut, this.marks, this.camera, new THREE.AmbientLight("white", 1.7));
    this.renderer.setClearColor("white");
    this.renderer.setPixelRatio(devicePixelRatio);
    this.renderer.localClippingEnabled = true;
    this.controls = new OrbitControls(this.camera, canvas);
    this.controls.zoomToCursor = true;
    this.controls.addEventListener("change", () => this.draw());
    new ResizeObserver(() => {
      if (!holder.clientHeight) return;
      this.renderer.setSize(holder.clientWidth, holder.clientHeight);
      this.camera.aspect = holder.clientWidth / holder.clientHeight;
      this.draw();
    }).observe(holder);
    let down = [0, 0];
    canvas.addEventListener("pointerdown", event => down = [event.offsetX, event.offsetY]);
    canvas.onclick = ({ offsetX: x, offsetY: y }) => {
      if (Math.hypot(x - down[0], y - down[1]) > 3) return;
      const ray = new THREE.Raycaster();
      ray.setFromCamera(new THREE.Vector2(2 * x / canvas.clientWidth - 1, 1 - 2 * y / canvas.clientHeight), this.camera);
      onClick(ray.intersectObjects(this.body.children.filter(own => own.visible && own instanceof THREE.Mesh), false)
        .filter(hit => this.planes.every(plane => plane.distanceToPoint(hit.point) >= 0)));
    };
  }

  fill(group: THREE.Group, objects: THREE.Object3D[]): void {
    group.traverse(old => (old as Partial<THREE.Mesh>).geometry?.dispose());
    group.clear();
    for (const object of objects) group.add(object);
    this.draw();
  }

  /** Hides the half that the first view would have in front. */
  clip(axis: number, level: number): void {
    const sign = axis === 2 ? -1 : 1;
    this.planes = axis < 0 ? [] : [new THREE.Plane(new THREE.Vector3().setComponent(axis, sign), -sign * level)];
    this.draw();
  }

  fit(box: THREE.Box3): void {
    const size = box.getSize(new THREE.Vector3()).length();
    box.getCenter(this.controls.target);
    this.camera.position.set(-0.9, -1.2, 0.95).setLength(2.15 * size).add(this.controls.target);
    Object.assign(this.camera, { near: size / 100, far: size * 20 });
    this.controls.update();
    this.draw();
  }

  draw(): void {
    if (this.asked) return;
    this.asked = true;
    requestAnimationFrame(() => {
      this.asked = false;
      this.body.traverse(own => Object.assign((own as THREE.Mesh).material ?? {}, { clippingPlanes: this.planes }));
      this.camera.updateProjectionMatrix();
      this.renderer.render(this.scene, this.camera);
    });
  }
}

export function label(text: string, color: string, position: THREE.Vector3, size: number): THREE.Sprite {
  const canvas = Object.assign(document.createElement("canvas"), { width: 64, height: 64 });
  Object.assign(canvas.getContext("2d")!, { font: "bold 52px sans-serif", fillStyle: color, textAlign: "center" }).fillText(text, 32, 48);
  const sprite = new THREE.Sprite(new THREE.SpriteMaterial({ map: new THREE.CanvasTexture(canvas), depthTest: false }));
  sprite.position.copy(position);
  sprite.scale.setScalar(size);
  return sprite;
}
