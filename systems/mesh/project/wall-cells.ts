// This file makes the cells between the front and the wall, and gives the wall faces their patches.
import { Base, Stack } from '../../../components/layers.js';
import { Cell, Face, isWall, MESH, Point, sideCode, solidCode, WALL } from '../../../components/mesh.js';
import { BoundaryFace } from '../../../components/order.js';
import { Facet, Ray } from '../../../components/projection.js';
import { Triangle } from '../../../components/surface.js';
import { mix, setVector, vectorAt, type Vector } from '../../../kernels/basic/vector.js';
import { MeasuredFaces } from '../../../kernels/geometry/measured-faces.js';
import type { PolyhedralMesh } from '../../../kernels/geometry/polyhedra.js';
import { Geometry, GEOMETRY, WallTriangles, type Scene } from '../../scene.js';
import type { CompiledSystem } from '../../system.js';
import { FaceAppender, meshView, NEW_FACES } from '../../views.js';
import { SIDES } from '../order/assign-patches.js';
import { Front, FRONT } from './front.js';

/** Asks for one cell under each facet, and one point at the foot of each of its rays. */
export const countRays: CompiledSystem = {
  module: import.meta.url,
  name: 'countRays',
  over: BoundaryFace,
  reads: FRONT,
  writes: [Stack.layers, Base.layers],
  run(access, begin, end) {
    const front = new Front(access);
    const points = access.write(Stack.layers);
    const cells = access.write(Base.layers);
    for (let row = begin; row < end; row++) {
      if (!front.isFacet(row)) continue;
      cells[row] = 1;
      // Every facet of a ray writes the same value here.
      for (let corner = 0; corner < front.cornerCount(row); corner++) points[front.rayAt(row, corner)] = 1;
    }
  },
};

export const placeRays: CompiledSystem = {
  module: import.meta.url,
  name: 'placeRays',
  over: Stack,
  reads: [Ray.top, Ray.foot, Stack.point, Stack.firstPoint, Ray.sharpness, Stack.layers],
  writes: [Point.position, Point.sharpness],
  run(access, begin, end) {
    const position = access.write(Point.position);
    const tops = access.read(Ray.top);
    const feet = access.read(Ray.foot);
    const topPoints = access.read(Stack.point);
    const isOnFront = access.read(Stack.layers);
    const footPoints = access.read(Stack.firstPoint);
    const sharp = access.read(Ray.sharpness);
    const sharpness = access.write(Point.sharpness);
    for (let ray = begin; ray < end; ray++) {
      if (!isOnFront[ray]) continue;
      setVector(position, topPoints[ray], vectorAt(tops, ray));
      setVector(position, footPoints[ray], vectorAt(feet, ray));
      sharpness[footPoints[ray]] = sharp[ray];
    }
  },
};

/** Makes the cell between each facet and the wall (Wang & Chen 2002, II.D). */
export const fillRays: CompiledSystem = {
  module: import.meta.url,
  name: 'fillRays',
  over: BoundaryFace,
  chunkSize: 2048,
  reads: [...FRONT, Face.owner, Base.firstCell, Stack.point, Stack.firstPoint],
  writes: [Face.neighbour, Cell.leaf, Cell.shaped],
  appends: NEW_FACES,
  run(access, begin, end) {
    const owner = access.read(Face.owner);
    const cells = access.read(Base.firstCell);
    const tops = access.read(Stack.point);
    const feet = access.read(Stack.firstPoint);
    const neighbour = access.write(Face.neighbour);
    const leafOf = access.write(Cell.leaf);
    const shaped = access.write(Cell.shaped);
    const front = new Front(access);
    const newFaces = new FaceAppender(access);
    let loop = new Int32Array(32);
    for (let facet = begin; facet < end; facet++) {
      if (!front.isFacet(facet)) continue;
      const corners = front.cornerCount(facet);
      const cell = cells[facet];
      leafOf[cell] = leafOf[owner[front.faces[facet]]];
      shaped[cell] = 1;
      neighbour[front.faces[facet]] = cell;
      if (corners > loop.length) loop = new Int32Array(corners);
      for (let corner = 0; corner < corners; corner++) loop[corner] = feet[front.rayAt(facet, corner)];
      newFaces.add(loop, cell, solidCode(front.patch[facet] - SIDES), 0, corners);
      for (let corner = 0; corner < corners; corner++) {
        const a = front.rayAt(facet, corner);
        const b = front.rayAt(facet, (corner + 1) % corners);
        let faceCorner = front.firstFaceCorner[b];
        while (front.to[faceCorner] !== a) faceCorner++;
        const beside = front.facetOf[faceCorner];
        // Of the two cells under an edge, the first makes the face between them.
        if (front.isFacet(beside) && beside < facet) continue;
        loop[0] = feet[a];
        loop[1] = tops[a];
        loop[2] = tops[b];
        loop[3] = feet[b];
        newFaces.add(loop, cell, front.isFacet(beside) ? cells[beside] : sideCode(front.patch[beside]), 0, 4);
      }
    }
  },
};

/**
 * A face samples the geometry from this share of the way up to the front, so that the two sides of a thin plate keep
 * their own names.
 */
const SAMPLE_HEIGHT = 0.1;

/** Gives each facet the solid that is nearest its wall face. */
export const nameFacets: CompiledSystem<Scene> = {
  module: import.meta.url,
  name: 'nameFacets',
  over: BoundaryFace,
  reads: [...FRONT, ...GEOMETRY, Facet.topCentre, Facet.footCentre],
  writes: [BoundaryFace.patch],
  run(access, begin, end, scene) {
    const front = new Front(access);
    const geometry = new Geometry(access, scene.entities);
    const patch = access.write(BoundaryFace.patch);
    const tops = access.read(Facet.topCentre);
    const feet = access.read(Facet.footCentre);
    for (let row = begin; row < end; row++) {
      if (!front.isFacet(row)) continue;
      if (scene.sizes.length > 1) geometry.nearest(mix(vectorAt(feet, row), vectorAt(tops, row), SAMPLE_HEIGHT));
      patch[row] = SIDES + geometry.solid;
    }
  },
};

/** Gives each boundary face of the finished mesh its patch, and measures how far a wall face is from the geometry. */
export const nameWalls: CompiledSystem<Scene> = {
  module: import.meta.url,
  name: 'nameWalls',
  over: BoundaryFace,
  reads: [...MESH, ...GEOMETRY, BoundaryFace.face],
  writes: [BoundaryFace.patch, BoundaryFace.triangle, BoundaryFace.distance],
  run(access, begin, end, scene) {
    const mesh = meshView(access);
    const geometry = new Geometry(access, scene.entities);
    const faces = access.read(BoundaryFace.face);
    const patch = access.write(BoundaryFace.patch);
    const triangles = access.write(BoundaryFace.triangle);
    const distances = access.write(BoundaryFace.distance);
    const shapes = new MeasuredFaces<PolyhedralMesh>(mesh);
    const walls = new WallTriangles(access.read(Triangle.solid));
    for (let row = begin; row < end; row++) {
      const code = mesh.neighbour[faces[row]];
      patch[row] = -1 - code;
      if (!isWall(code)) continue;
      const at = shapes.measureFace(faces[row]);
      const centre: Vector = [shapes.faces[at], shapes.faces[at + 1], shapes.faces[at + 2]];
      distances[row] = geometry.nearest(centre);
      if (code === WALL && geometry.solid < 0) distances[row] = geometry.nearest(centre, Infinity, walls);
      triangles[row] = geometry.triangle;
      patch[row] = SIDES + (code === WALL ? geometry.solid : WALL - 1 - code);
    }
  },
};
