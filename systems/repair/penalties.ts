import { Cell, Point, isWall } from '../../components/mesh.js';
import { Leaf, Node } from '../../components/tree.js';
import { boxExtent, type Grid } from '../../kernels/geometry/grid.js';
import { AREA, FAN_AREA } from '../../kernels/geometry/measured-faces.js';
import { Polyhedra, type PolyhedralMesh } from '../../kernels/geometry/polyhedra.js';
import { cosDegrees } from '../../kernels/linear/vector.js';
import type { Reader } from '../system.js';
import { meshView } from '../views.js';

/** A penalty this large breaks a limit. The limits are a little inside checkMesh's, which rounds differently. */
export const INVALID = 100;
/** A penalty this large is worth an edit that costs no fidelity. */
export const POOR = 1.4;
/** The least penalty of a small cell. */
export const SMALL = 6;
/** Jeong & Seo 2020, V.2. */
export const SMALL_SHARE = 0.05;

const [GOOD_COSINE, LEAST_COSINE] = [cosDegrees(50), cosDegrees(69.5)];
const [GOOD_SKEWNESS, MOST_SKEWNESS] = [2, 3.9];
const [GOOD_PYRAMID, LEAST_PYRAMID] = [0.2, 0.01];
/** Area over fan area. checkMesh does not test it, but a face that is folded over can pass all that it does test. */
const [GOOD_FLATNESS, LEAST_FLATNESS] = [0.97, 0.5];
const MOST_ASPECT = 900;
/** A solver rebuilds a cell's velocity from its faces' fluxes, and blows up if their normals lie in a plane. checkMesh passes that. */
const LEAST_SPREAD = 0.01;
/** Wall faces that bend away from the fluid by more than this make their cell concave. */
const CONCAVE_COSINE = cosDegrees(40);

/** 0 up to `good`, 2 at `limit`, and from there INVALID and rising, so that a search can tell bad from worse. */
function ramp(value: number, good: number, limit: number): number {
  const excess = (value - good) / (limit - good);
  if (excess <= 0) return 0;
  return excess < 1 ? 2 * excess * excess : INVALID * (2 - (1 / excess || 0));
}

export const PENALTY_COLUMNS = [Point.sharpness, Cell.leaf, Cell.layer, Leaf.node, Node.box];

/** Scores faces and cells: the quantity that every repair must lower. */
export class Penalties {
  readonly mesh: PolyhedralMesh;
  readonly geometry: Polyhedra;
  readonly sharpness: Uint8Array;
  readonly cellLeaf: Int32Array;
  readonly cellLayer: Uint8Array;
  readonly leafNode: Int32Array;
  readonly nodeBox: Int32Array;
  private readonly walls = new Float64Array(6 * 32);

  constructor(
    world: Reader,
    private readonly grid: Grid,
  ) {
    this.mesh = meshView(world);
    this.geometry = new Polyhedra(this.mesh);
    this.sharpness = world.read(Point.sharpness);
    this.cellLeaf = world.read(Cell.leaf);
    this.cellLayer = world.read(Cell.layer);
    this.leafNode = world.read(Leaf.node);
    this.nodeBox = world.read(Node.box);
  }

  /** The shortest side of the cell's Cartesian cell: the unit of every length in a repair. */
  sizeOf(cell: number): number {
    const at = 6 * this.leafNode[this.cellLeaf[cell]];
    return Math.min(
      boxExtent(this.grid, this.nodeBox, at, 0),
      boxExtent(this.grid, this.nodeBox, at, 1),
      boxExtent(this.grid, this.nodeBox, at, 2),
    );
  }

  leafVolume(cell: number): number {
    const at = 6 * this.leafNode[this.cellLeaf[cell]];
    return (
      boxExtent(this.grid, this.nodeBox, at, 0) *
      boxExtent(this.grid, this.nodeBox, at, 1) *
      boxExtent(this.grid, this.nodeBox, at, 2)
    );
  }

  ofFace(face: number, shapes: Float64Array): number {
    const { geometry } = this;
    const at = geometry.measureLink(face, shapes);
    const area = geometry.faces[at + AREA];
    if (!(area > 1e-6 * geometry.reach * geometry.reach)) return 3 * INVALID;
    const flatness = area / geometry.faces[at + FAN_AREA];
    return (
      (flatness < 0.9999 && geometry.crossesItself(face) ? INVALID : 0) +
      ramp(geometry.orthogonality, GOOD_COSINE, LEAST_COSINE) +
      ramp(geometry.skewness, GOOD_SKEWNESS, MOST_SKEWNESS) +
      ramp(geometry.pyramidCosine, GOOD_PYRAMID, LEAST_PYRAMID) / (geometry.pyramidCosine > LEAST_PYRAMID ? 2 : 1) +
      ramp(flatness, GOOD_FLATNESS, LEAST_FLATNESS)
    );
  }

  /** Leaves the cell's centre and volume in `geometry.shape`. */
  ofCell(cell: number): number {
    const { geometry } = this;
    geometry.measureCell(cell);
    const share = geometry.shape[3] / this.leafVolume(cell);
    if (this.mesh.cellSize[cell] < 4 || !(share > 1e-9 && geometry.aspectRatio < MOST_ASPECT)) return 3 * INVALID;
    if (this.mesh.cellSize[cell] < 6 && geometry.normalSpread(cell) < LEAST_SPREAD) return 2 * INVALID;
    if (this.cellLayer[cell] > 0) return 0;
    const size = share < SMALL_SHARE ? SMALL + 2 * (1 - share / SMALL_SHARE) : Math.max(0, share - 1.5);
    return size + 3 * Math.sqrt(this.concavePairs(cell));
  }

  /** The pairs of wall faces that each have the other behind them. */
  concavePairs(cell: number): number {
    const {
      walls,
      geometry,
      mesh: { cellStart, cellSize, cellFace, neighbour },
    } = this;
    let pairs = 0;
    for (
      let index = cellStart[cell], end = index + cellSize[cell], own = 0;
      index < end && own < walls.length;
      index++
    ) {
      if (!isWall(neighbour[cellFace[index]])) continue;
      const at = geometry.measureFace(cellFace[index]);
      for (let part = 0; part < 6; part++)
        walls[own + part] = geometry.faces[at + part] / (part < 3 ? 1 : geometry.faces[at + AREA]);
      for (let other = 0; other < own; other += 6) {
        let cosine = 0,
          ahead = 0,
          behind = 0;
        for (let axis = 0; axis < 3; axis++) {
          cosine += walls[own + 3 + axis] * walls[other + 3 + axis];
          ahead += walls[own + 3 + axis] * (walls[other + axis] - walls[own + axis]);
          behind += walls[other + 3 + axis] * (walls[own + axis] - walls[other + axis]);
        }
        if (cosine < CONCAVE_COSINE && ahead > 0 && behind > 0) pairs++;
      }
      own += 6;
    }
    return pairs;
  }
}

/** The largest penalty of a cell and its faces. */
export function worstPenalty(
  { cellStart, cellSize, cellFace }: PolyhedralMesh,
  cellPenalty: Float32Array,
  facePenalty: Float32Array,
  cell: number,
): number {
  let worst = cellSize[cell] > 0 ? cellPenalty[cell] : 0;
  for (let at = cellStart[cell]; at < cellStart[cell] + cellSize[cell]; at++)
    worst = Math.max(worst, facePenalty[cellFace[at]]);
  return worst;
}
