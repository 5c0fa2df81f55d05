import { Cell, Face, FacePoint, Point, WALL } from '../../components/mesh.js';
import { dominantAxis, vectorAt } from '../../kernels/basic/vector.js';
import { AREA_VECTOR } from '../../kernels/geometry/measured-faces.js';
import { Polyhedra } from '../../kernels/geometry/polyhedra.js';
import type { QualityRules } from '../../kernels/geometry/quality-rules.js';
import { linkCells } from '../../systems/link-cells.js';
import { countRegions } from '../../systems/mesh/order/regions.js';
import { constraintsOf } from '../../systems/mesh/quality/constraints.js';
import { validate, type Quality } from '../../systems/mesh/quality/index.js';
import type { World } from '../../systems/system.js';
import { meshView } from '../../systems/views.js';
import type { Patch, PolyMesh } from '../formats/mesh/poly-mesh.js';
import { host } from '../runtime/host.js';

/** The mesh as it was read and the validator's columns take this much together. */
const BYTES_PER_CELL = 400;

export interface Checked {
  readonly regions: number;
  readonly quality: Quality;
}

/** Runs the validator on a mesh from anywhere. */
export async function checkPipeline(world: World, mesh: PolyMesh, rules?: QualityRules): Promise<Checked> {
  await host().admit?.({ cells: mesh.cells, memory: BYTES_PER_CELL * mesh.cells });
  const starts = mesh.faceOffsets.subarray(0, -1);
  world.load(Point.position, mesh.points);
  world.load(FacePoint.point, mesh.facePoints);
  world.load(Face.start, starts);
  const sizes = starts.map((start, face) => mesh.faceOffsets[face + 1] - start);
  world.load(Face.size, sizes);
  world.load(Face.owner, mesh.owner);
  world.write(Face.neighbour).fill(WALL).set(mesh.neighbour);
  world.resize(Cell, mesh.cells);
  // A cyclicACMI patch repeats the faces of its nonOverlapPatch, and a cell is closed only with one of the two.
  for (const { startFace, faces } of patchesOfType(mesh, 'cyclicACMI'))
    world.write(Face.size).fill(0, startFace, startFace + faces);
  await linkCells(world);
  world.write(Face.size).set(sizes);
  const constraints = constraintsOf(meshView(world), {
    empties: patchesOfType(mesh, 'empty'),
    wedges: patchesOfType(mesh, 'wedge'),
    symmetryPlanes: patchesOfType(mesh, 'symmetryPlane'),
    cyclics: mesh.cyclics ?? [],
  });
  const quality = await validate(world, constraints, rules);
  return { regions: await countRegions(world, mesh.cyclics), quality };
}

const patchesOfType = ({ patches }: PolyMesh, wanted: string): Patch[] =>
  patches.filter(({ type, faces }) => type === wanted && faces > 0);

/** A 2D mesh has `empty` patches on the two sides that are normal to its thickness. */
export function flatAxisOf(world: World, mesh: PolyMesh): number {
  const empty = patchesOfType(mesh, 'empty').at(0);
  if (!empty) return -1;
  const geometry = new Polyhedra(meshView(world));
  return dominantAxis(vectorAt(geometry.faces.subarray(geometry.measureFace(empty.startFace) + AREA_VECTOR), 0));
}
