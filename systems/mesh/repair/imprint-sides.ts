// This file copies to each periodic side the points and the edges that only the opposite side has.
import { PlaceSet } from '../../../kernels/basic/place-set.js';
import { closeScratch, openScratch, type int } from '../../../kernels/basic/subset.js';
import { distance, distanceToSegment, dot, greatestPart, type Vector } from '../../../kernels/basic/vector.js';
import { boxHolds, boxSize, emptyBox, grownBox, includePoint } from '../../../kernels/geometry/box.js';
import { after, arc, hasEdge, polygonArea, type Loop } from '../../../kernels/geometry/polygon.js';
import { hasPoint, loopOf } from '../../views.js';
import { insertPoint } from './edit-points.js';
import { imageOf, LAST_SIDE, oppositeOf, type SideEditor } from './side-editor.js';

/** A point is on an edge if it is within this share of its way to the nearer end. */
const ON_EDGE = 0.05;

/** Returns whether it has changed anything. */
export function imprintSides(editor: SideEditor): boolean {
  let hasChanged = false;
  for (let step = 0; step < 2; step++) {
    const unpaired = editor.pairs.pairAgain();
    for (let code = -1; code >= LAST_SIDE && unpaired.length > 0; code--) {
      const faces = editor.onSide(unpaired, code);
      const opposite = editor.onSide(unpaired, oppositeOf(code));
      if (faces.length === 0 || opposite.length === 0) continue;
      const imprint = new Imprint(editor, code, faces);
      if (step === 0 ? imprint.copyPoints(opposite) : imprint.copyEdges(opposite)) hasChanged = true;
    }
  }
  return hasChanged;
}

/** This class works on the faces of one side that have no partner. */
class Imprint {
  private readonly places = new PlaceSet();
  private readonly points: int[] = [];

  constructor(
    private readonly editor: SideEditor,
    private readonly code: int,
    private readonly faces: int[],
  ) {
    for (const { point, position } of editor.pointsOf(faces)) this.note(point, position);
  }

  private note(point: int, position: Vector): void {
    if (this.places.add(position)) this.points.push(point);
  }

  copyPoints(opposite: readonly int[]): boolean {
    const { editor, faces } = this;
    const reaches: Float64Array[] = [];
    for (const face of faces) {
      const box = emptyBox();
      for (const point of loopOf(editor.mesh, face)) includePoint(box, editor.mesh.position, 3 * point);
      reaches.push(grownBox(box, ON_EDGE * greatestPart(boxSize(box))));
    }
    let hasChanged = false;
    for (const other of editor.pointsOf(opposite)) {
      const position = imageOf(other.position, this.code);
      if (this.places.indexOf(position) >= 0) continue;
      let index = 0;
      while (index < faces.length && !(boxHolds(reaches[index], position) && this.putInEdge(faces[index], position)))
        index++;
      if (index < faces.length) hasChanged = true;
    }
    return hasChanged;
  }

  private putInEdge(face: int, position: Vector): boolean {
    const { editor } = this;
    const loop = loopOf(editor.mesh, face);
    for (let corner = 0; corner < loop.length; corner++) {
      const from = editor.pointAt(loop[corner]);
      const to = editor.pointAt(after(loop, corner));
      let isOn =
        distanceToSegment(position, from, to) < ON_EDGE * Math.min(distance(from, position), distance(to, position));
      for (let axis = 0; axis < 3; axis++)
        if (
          2 * Math.abs(from[axis]) === editor.grid.size[axis] &&
          to[axis] === from[axis] &&
          position[axis] !== from[axis]
        )
          isOn = false;
      if (!isOn) continue;
      insertPoint(editor, editor.mesh.owner[face], loop[corner], after(loop, corner), position);
      return true;
    }
    return false;
  }

  /** Each way from one shared point to the next, round a face of the opposite side, divides the face that it crosses. */
  copyEdges(opposite: readonly int[]): boolean {
    let hasChanged = false;
    for (const face of opposite) {
      const scratch = openScratch();
      const images: Vector[] = [];
      const shared: int[] = [];
      for (const point of loopOf(this.editor.mesh, face)) {
        const image = imageOf(this.editor.pointAt(point), this.code);
        if (this.places.indexOf(image) >= 0) shared.push(images.length);
        images.push(image);
      }
      for (let index = 0; index < shared.length; index++)
        if (this.copyWay(arc(images, shared[index], after(shared, index)))) hasChanged = true;
      closeScratch(scratch);
    }
    return hasChanged;
  }

  private copyWay(way: readonly Vector[]): boolean {
    const { mesh } = this.editor;
    const from = this.points[this.places.indexOf(way[0])];
    const to = this.points[this.places.indexOf(way[way.length - 1])];
    if (from === to) return false;
    for (const face of this.faces)
      if (
        hasPoint(mesh, face, from) &&
        hasPoint(mesh, face, to) &&
        this.divide(face, from, to, way.slice(1, way.length - 1))
      )
        return true;
    return false;
  }

  private divide(face: int, from: int, to: int, between: Vector[]): boolean {
    const { editor } = this;
    const loop = loopOf(editor.mesh, face);
    if (between.length === 0 && (hasEdge(loop, from, to) || hasEdge(loop, to, from))) return false;
    const ahead = arc(loop, loop.indexOf(from), loop.indexOf(to));
    const behind = arc(loop, loop.indexOf(to), loop.indexOf(from));
    const whole = polygonArea(editor.pointsAt(loop)).vector;
    if (!isPartOf(editor.pointsAt(ahead).concat(between.toReversed()), whole)) return false;
    if (!isPartOf(editor.pointsAt(behind).concat(between), whole)) return false;
    const added: Loop = [];
    for (const position of between) {
      added.push(editor.addPoint(position, 0));
      this.note(added[added.length - 1], position);
    }
    editor.setLoop(face, ahead.concat(added.toReversed()));
    this.faces.push(editor.addFace(behind.concat(added), editor.mesh.owner[face], this.code));
    return true;
  }
}

const isPartOf = (corners: readonly Vector[], whole: Vector): boolean =>
  dot(polygonArea(corners).vector, whole) > 1e-9 * dot(whole, whole);
