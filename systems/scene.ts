// This file gathers the geometry to project onto: triangles, and analytic shapes (entities).
import { BvhNode, Triangle, Vertex } from '../components/surface.js';
import type { Column } from '../components/table.js';
import { inJavaScript, type int, type Opaque } from '../kernels/basic/subset.js';
import { distance, vectorAt, type Vector } from '../kernels/basic/vector.js';
import type { Box } from '../kernels/geometry/box.js';
import { entityOf, transformed, type Entity, type Shape, type Similarity } from '../kernels/geometry/entity.js';
import type { Grid } from '../kernels/geometry/grid.js';
import { stackHeight, type LayerSpec } from '../kernels/geometry/layer-stack.js';
import { BoxSearch, TriangleFilter, type TriangleQueries } from '../kernels/geometry/triangle-queries.js';
import type { Reader } from './system.js';
import { surfaceQueries } from './views.js';

/** For a user's own entity, `export` of `module` is an `Entity`, or a function that makes one of `parameters`. */
export interface OwnEntity {
  readonly type: 'module';
  readonly module: string;
  readonly export: string;
  readonly parameters?: unknown;
}

/** This is an entity as data, which can reach a worker. `map` takes it to the mesh's coordinates. */
export interface EntitySpec {
  readonly source: Shape | OwnEntity;
  readonly map: Similarity;
}

export function ownEntity(world: Reader, { module, export: name, parameters }: OwnEntity): Entity {
  const found = world.exportsOf(module)[name] as Entity | ((parameters: unknown) => Entity);
  return typeof found === 'function' ? found(parameters) : found;
}

export const makeEntity = (world: Reader, { source, map }: EntitySpec): Entity =>
  transformed(source.type === 'module' ? ownEntity(world, source) : entityOf(source), map);

export type SceneEntity = Opaque<EntitySpec & { readonly solid: int }>;

/** An entity may be a user's own JavaScript, so compiled code asks JavaScript about it. */
interface PlacedEntity {
  readonly entity: Opaque<Entity>;
  readonly solid: int;
}

/** Each chunk asks for the entities, and one may be slow to make. */
const made = new WeakMap<EntitySpec, Entity>();

export const entityFor = inJavaScript('entityFor', (world: Reader, spec: Opaque<EntitySpec>): Opaque<Entity> => {
  if (!made.has(spec)) made.set(spec, makeEntity(world, spec));
  return made.get(spec)!;
});
const solidOf = inJavaScript('solidOf', (spec: SceneEntity): int => spec.solid);
export const entityMeets = inJavaScript('entityMeets', (entity: Opaque<Entity>, box: Float64Array): boolean =>
  entity.meets(box),
);
export const nearestOnEntity = inJavaScript('nearestOnEntity', (entity: Opaque<Entity>, point: Vector): Vector =>
  entity.nearest(point),
);

/**
 * A scene describes the geometry to project onto, apart from its triangles. Positions are relative to the domain's
 * centre.
 */
export interface Scene {
  readonly grid: Grid;
  readonly entities: readonly SceneEntity[];
  /** These are the bounds of all the geometry. They are infinite if an entity has no end. */
  readonly bounds: Box;
  /** For each solid, these are its surface size, the widest gap that is closed, and its layers. */
  readonly sizes: readonly number[];
  readonly gaps: readonly number[];
  readonly layers: readonly LayerSpec[];
  /** It is true if the layers fill the projected layer, spaced by a hyperbolic tangent. */
  readonly isTanh: boolean;
  /** These are the user's edges, as polylines, and the points that end or bend them or stand alone. */
  readonly edges: readonly (readonly Vector[])[];
  readonly corners: readonly Vector[];
  /** Planes whose normals have a smaller cosine meet in a sharp edge. */
  readonly featureCosine: number;
}

/** A pass's settings are copied to every thread, and the edges may be long. */
export const withoutFeatures = (scene: Scene): Scene => ({ ...scene, edges: [], corners: [] });

/**
 * The projected layer makes room for a stack of at most this many wall cells. Longer rays cannot follow a sharp edge.
 */
export const DEEPEST_DIVIDED = 1;

/** Returns the depth that divided layers need. Tanh layers stretch to fill any more. */
export const depthNeeded = (spec: LayerSpec, isTanh: boolean): number =>
  isTanh ? spec.layers * spec.first : stackHeight(spec);

export const GEOMETRY: readonly Column[] = [
  Vertex.position,
  Triangle.vertices,
  Triangle.normal,
  Triangle.solid,
  Triangle.treeOrder,
  BvhNode.bounds,
  BvhNode.range,
];

/** The true distance is at least this share of a rough one. */
export const ROUGH = 0.9;

/** It leaves out the triangles of zones, which have no solid, since no wall is named after them. */
export class WallTriangles extends TriangleFilter {
  constructor(private readonly solids: Int32Array) {
    super();
  }

  accepts(triangle: int): boolean {
    return this.solids[triangle] >= 0;
  }
}

/** This class searches the triangles and the entities as one. */
export class Geometry {
  readonly search: BoxSearch;
  /** The last `nearest` leaves its point, its solid, and its triangle (or -1) here. */
  foot: Vector = [0, 0, 0];
  solid = 0;
  triangle = -1;
  private readonly triangles: TriangleQueries;
  private readonly solids: Int32Array;
  private readonly normals: Float64Array;
  private readonly entities: PlacedEntity[] = [];

  constructor(world: Reader, entities: readonly SceneEntity[]) {
    this.triangles = surfaceQueries(world);
    this.triangles.followsOn = true;
    this.search = new BoxSearch(this.triangles);
    this.solids = world.read(Triangle.solid);
    this.normals = world.read(Triangle.normal);
    for (const spec of entities) this.entities.push({ entity: entityFor(world, spec), solid: solidOf(spec) });
  }

  /** Returns the normal of the last nearest triangle. Its sign means nothing. */
  get normal(): Vector | undefined {
    return this.triangle < 0 ? undefined : vectorAt(this.normals, this.triangle);
  }

  meets(box: Float64Array): boolean {
    if (this.search.any(box)) return true;
    for (const { entity } of this.entities) if (entityMeets(entity, box)) return true;
    return false;
  }

  isWithin(point: Vector, reach: number): boolean {
    if (this.triangles.nearest(point, reach, undefined, reach)) return true;
    for (const { entity } of this.entities) if (distance(nearestOnEntity(entity, point), point) < reach) return true;
    return false;
  }

  /** Does the work of `nearest` more quickly, but may find a point that is a little further. */
  roughlyNearest(point: Vector): number {
    this.triangles.gain = ROUGH;
    const found = this.nearest(point);
    this.triangles.gain = 1;
    return found;
  }

  /** Returns the distance, or `limit` with nothing else set if there is nothing nearer. */
  nearest(point: Vector, limit = Infinity, filter?: TriangleFilter): number {
    const hit = this.triangles.nearest(point, limit, filter);
    if (hit) {
      limit = hit.distance;
      this.foot = vectorAt(this.triangles.foot, 0);
      this.solid = this.solids[(this.triangle = hit.triangle)];
    }
    for (const { entity, solid } of this.entities) {
      const foot = nearestOnEntity(entity, point);
      if (!(distance(foot, point) < limit)) continue;
      limit = distance(foot, point);
      this.foot = foot;
      this.solid = solid;
      this.triangle = -1;
    }
    return limit;
  }
}
