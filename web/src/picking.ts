import * as THREE from "three";
import type { Part, Polygons, Scene } from "./api";

export interface Pick { name: string; polygons: Polygons }

export function boxOf(parts: Polygons[]): THREE.Box3 {
  return parts.reduce((box, part) => box.union(new THREE.Box3().setFromArray(part.corners)), new THREE.Box3());
}

function inPlane(part: Part, plane: THREE.Plane, tolerance: number): Polygons {
  const kept: Polygons = { corners: [], counts: [] }, point = new THREE.Vector3();
  let first = 0;
  for (const count of part.counts) {
    const own = part.corners.slice(first, first += 3 * count);
    if (own.some((_, k) => k % 3 === 0 && Math.abs(plane.distanceToPoint(point.fromArray(own, k))) > tolerance)) continue;
    kept.corners.push(...own);
    kept.counts.push(count);
  }
  return kept;
}

/** A surface by its own name, or as a side of its region. Any other flat piece has no name yet. */
export function pickOf(scene: Scene, hit: THREE.Intersection): Pick {
  const part = hit.object.userData.part as Part;
  if (part.surface) return { name: part.surface, polygons: part };
  const tolerance = 1e-5 * boxOf(scene.parts).getSize(new THREE.Vector3()).length(), normal = hit.face!.normal;
  const polygons = inPlane(part, new THREE.Plane().setFromNormalAndCoplanarPoint(normal, hit.point), tolerance);
  for (const region of part.sides.filter(side => side >= 0)) {
    const box = boxOf(scene.parts.filter(own => own.sides.includes(region)));
    for (const axis of ["x", "y", "z"] as const) {
      const end = (["min", "max"] as const).find(own => Math.abs(box[own][axis] - hit.point[axis]) < tolerance);
      if (end && Math.abs(normal[axis]) > 0.999) return { name: `${scene.regions[region].name}.${axis}${end}`, polygons };
    }
  }
  return { name: "", polygons };
}
