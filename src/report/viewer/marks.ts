// This file draws the paths of leaks, and marks the location that the user has picked from the page's lists.
import { Group, Vector3, type Camera } from 'three';
import { LineMaterial } from 'three/addons/lines/LineMaterial.js';
import { LineSegments2 } from 'three/addons/lines/LineSegments2.js';
import { LineSegmentsGeometry } from 'three/addons/lines/LineSegmentsGeometry.js';
import type { Vector } from '../../../kernels/basic/vector.js';
import type { Place } from '../page/data.js';

/** Draws thick lines over everything else. They have a white border, to show on any colour. */
function boldLines(segments: readonly number[], width: number): Group {
  const geometry = new LineSegmentsGeometry().setPositions([...segments]);
  const strokes = [
    { color: '#ffffff', linewidth: width + 2 },
    { color: '#cc1144', linewidth: width },
  ].map((stroke, order) =>
    Object.assign(new LineSegments2(geometry, new LineMaterial({ ...stroke, depthTest: false, transparent: true })), {
      renderOrder: 1 + order,
    }),
  );
  return new Group().add(...strokes);
}

export function leakLines(paths: readonly (readonly Vector[])[]): Group {
  const segments = paths.flatMap((path) => path.slice(1).flatMap((point, index) => [...path[index], ...point]));
  return segments.length > 0 ? boldLines(segments, 3) : new Group();
}

/** The marker shows the chosen location by its cell's edges, or by a ring if it has no cell. */
export class Marker extends Group {
  private place?: Place;

  constructor(private readonly ring: HTMLElement) {
    super();
  }

  mark(place: Place | undefined): void {
    this.place = place;
    this.clear();
    if (place?.edges) this.add(boldLines(place.edges, 2));
  }

  placeRing(camera: Camera): void {
    this.ring.hidden = !this.place;
    if (!this.place) return;
    const { x, y } = new Vector3(...this.place.position).project(camera);
    this.ring.classList.toggle('faint', this.place.edges !== undefined);
    this.ring.style.left = `${50 + 50 * x}%`;
    this.ring.style.top = `${50 - 50 * y}%`;
  }
}
