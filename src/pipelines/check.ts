import { Cell, Face, FacePoint, Point, WALL } from '../../components/mesh.js';
import { AREA_VECTOR } from '../../kernels/geometry/measured-faces.js';
import { Polyhedra } from '../../kernels/geometry/polyhedra.js';
import type { QualityRules } from '../../kernels/geometry/quality-rules.js';
import { dominantAxis, vectorAt } from '../../kernels/linear/vector.js';
import { linkCells } from '../../systems/link-cells.js';
import { countRegions } from '../../systems/order/regions.js';
import { validate } from '../../systems/quality/index.js';
import type { World } from '../../systems/system.js';
import { meshView } from '../../systems/views.js';
import type { PolyMesh } from '../io/poly-mesh.js';
import { describeMesh, type CheckReport } from '../report/report.js';
import { host } from '../runtime/host.js';

/** Of the mesh as it was read, and the validator's columns. */
const BYTES_PER_CELL = 400;

/** Runs the validator on a mesh from anywhere. */
export async function checkPipeline(world: World, mesh: PolyMesh, rules?: QualityRules): Promise<CheckReport> {
  await host().admit?.({ cells: mesh.cells, memory: BYTES_PER_CELL * mesh.cells });
  const starts = mesh.faceOffsets.subarray(0, -1);
  world.load(Point.position, mesh.points);
  world.load(FacePoint.point, mesh.facePoints);
  world.load(Face.start, starts);
  world.load(
    Face.size,
    starts.map((start, face) => mesh.faceOffsets[face + 1] - start),
  );
  world.load(Face.owner, mesh.owner);
  world.write(Face.neighbour).fill(WALL).set(mesh.neighbour);
  world.resize(Cell, mesh.cells);
  await linkCells(world);
  const quality = await validate(world, flatAxisOf(world, mesh), rules);
  return { ...describeMesh(world, mesh), regions: await countRegions(world), quality };
}

/** A 2D mesh has `empty` patches on the two sides that are normal to its thickness. */
export function flatAxisOf(world: World, { patches }: PolyMesh): number {
  const empty = patches.find(({ type, faces }) => type === 'empty' && faces > 0);
  if (!empty) return -1;
  const geometry = new Polyhedra(meshView(world));
  return dominantAxis(vectorAt(geometry.faces.subarray(geometry.measureFace(empty.startFace) + AREA_VECTOR), 0));
}
