// This file chooses the cells and the faces of each zone, by what their values of `Cell.zone` stand for.
import { Cell } from '../../../components/mesh.js';
import type { Vector } from '../../../kernels/basic/vector.js';
import { concatenated } from '../../../kernels/surface/select.js';
import type { Triangles } from '../../../kernels/surface/triangles.js';
import { SIDES } from '../../../systems/mesh/order/assign-patches.js';
import type { PatchRuns } from '../../../systems/mesh/order/index.js';
import { listInterfaceFaces } from '../../../systems/mesh/repair/surface-faces.js';
import type { Detachment } from '../../../systems/mesh/zones/detach.js';
import { nearestTriangles } from '../../../systems/mesh/zones/measure.js';
import type { Reader } from '../../../systems/system.js';
import { meshView } from '../../../systems/views.js';
import { InputError } from '../../base/errors.js';
import type { CellZone, FaceZone } from '../../formats/mesh/poly-mesh.js';
import type { Plan } from '../plan.js';
import type { ZonePlan } from '../zone-plan.js';

export interface ZoneLabel {
  /** Its cells are inside these interfaces. */
  readonly within: readonly number[];
  readonly region?: number;
}

/** This is a face between cells of different zones. */
interface InterfaceFace {
  readonly face: number;
  readonly ofOwner: ZoneLabel;
  readonly ofNeighbour: ZoneLabel;
}

function interfaceFaces(world: Reader, labels: readonly ZoneLabel[]): InterfaceFace[] {
  const { owner, neighbour } = meshView(world);
  const zones = world.read(Cell.zone);
  return listInterfaceFaces(world).map((face) => ({
    face,
    ofOwner: labels[zones[owner[face]]],
    ofNeighbour: labels[zones[neighbour[face]]],
  }));
}

/** Returns the solid that is nearest each face. `origin` is what has been added to the mesh's points. */
function nearestSolids(
  world: Reader,
  faces: readonly InterfaceFace[],
  { xyz, triangles, solid }: Pick<Triangles, 'xyz' | 'triangles' | 'solid'>,
  origin: Vector = [0, 0, 0],
): Int32Array {
  const ids = Int32Array.from(faces, ({ face }) => face);
  return nearestTriangles(world, ids, { xyz, triangles }, origin).map((triangle) => solid[triangle]);
}

/** Returns the faces of each face zone. A face is in the first zone that would have it, and is flipped if its owner is outside. */
function facesByZone(
  world: Reader,
  { faceZones, interfaces }: ZonePlan,
  labels: readonly ZoneLabel[],
  origin?: Vector,
): { face: number; isFlipped: boolean }[][] {
  const faces = interfaceFaces(world, labels);
  const taken = new Set<number>();
  return faceZones.map(({ surface, solids }) => {
    const crossing = faces.filter(
      ({ face, ofOwner, ofNeighbour }) =>
        ofNeighbour.within.includes(surface) !== ofOwner.within.includes(surface) && !taken.has(face),
    );
    const isWhole = interfaces[surface].solid.every((each) => solids.includes(each));
    const nearest = isWhole ? undefined : nearestSolids(world, crossing, interfaces[surface], origin);
    const own = crossing.filter((_, index) => !nearest || solids.includes(nearest[index]));
    for (const { face } of own) taken.add(face);
    return own.map(({ face, ofNeighbour }) => ({ face, isFlipped: ofNeighbour.within.includes(surface) }));
  });
}

export const slidingSolidsOf = ({ zones }: Plan): number[] =>
  zones!.faceZones.flatMap(({ type, sides }) => (type === 'sliding' ? sides! : []));

/** Returns the faces of the baffles and the sliding interfaces. */
export function facesToDetach(world: Reader, { zones }: Plan, labels: readonly ZoneLabel[]): Detachment[] {
  if (zones!.faceZones.every(({ sides }) => !sides)) return [];
  return facesByZone(world, zones!, labels).flatMap((faces, zone) => {
    const { sides } = zones!.faceZones[zone];
    return sides
      ? faces.map(({ face, isFlipped }) => ({
          face,
          ofOwner: sides[Number(isFlipped)],
          ofNeighbour: sides[Number(!isFlipped)],
        }))
      : [];
  });
}

/** Returns the faces between a fluid and another region whose solid has layers. Their far side gets the solid `back`. */
export function facesForLayers(
  world: Reader,
  { zones, layers }: Plan,
  labels: readonly ZoneLabel[],
  back: number,
): Detachment[] {
  const { regions, interfaces } = zones!;
  if (regions.length < 2) return [];
  const partitions = concatenated(
    interfaces
      .filter(({ isPartition }) => isPartition)
      .map((each) => ({ ...each, piece: each.solid, isCap: new Uint8Array(each.solid.length) })),
  );
  const isFluid = ({ region }: ZoneLabel): boolean => regions[region!].isFluid;
  const faces = interfaceFaces(world, labels).filter(
    ({ ofOwner, ofNeighbour }) => isFluid(ofOwner) !== isFluid(ofNeighbour),
  );
  const solids = nearestSolids(world, faces, partitions);
  return faces.flatMap(({ face, ofOwner }, index) => {
    const [isOwnerFluid, solid] = [isFluid(ofOwner), solids[index]];
    if (layers!.byPatch[SIDES + solid].layers === 0) return [];
    return { face, ofOwner: isOwnerFluid ? solid : back, ofNeighbour: isOwnerFluid ? back : solid };
  });
}

const emptyZone = (key: string, name: string, what: string): InputError =>
  new InputError('empty-zone', `${key}: ${name} has no ${what}`, {
    remedy:
      'Check that it is in the fluid, that no other zone takes all of it, and that it is no smaller than the cells.',
  });

/** Returns the zones of the ordered mesh. */
export function zonesOf(
  world: Reader,
  { zones, placement }: Plan,
  labels: readonly ZoneLabel[],
  runs: PatchRuns,
): { cellZones: CellZone[]; faceZones: FaceZone[] } {
  const { cellZones, faceZones, regions } = zones!;
  const names = [...new Set([...regions, ...cellZones].map(({ name }) => name))];
  const zoneOfLabel = labels.map(({ within, region }) =>
    names.indexOf((cellZones.find(({ surface }) => within.includes(surface)) ?? regions[region ?? -1])?.name),
  );
  const members = names.map((): number[] => []);
  world.read(Cell.zone).forEach((label, cell) => members[zoneOfLabel[label]]?.push(cell));
  const internal = faceZones.some(({ sides }) => !sides) ? facesByZone(world, zones!, labels, placement.origin) : [];
  return {
    cellZones: names.map((name, zone) => {
      if (members[zone].length === 0) throw emptyZone('cellZone', name, 'cell');
      return { name, cells: Int32Array.from(members[zone]) };
    }),
    faceZones: faceZones.map(({ name, sides }, zone) => {
      const [start, end] = [runs.starts, runs.ends].map((bounds) => (sides ? bounds[SIDES + sides[0]] : 0));
      const faces = sides
        ? Array.from({ length: end - start }, (_, index) => ({ face: start + index, isFlipped: false }))
        : internal[zone];
      if (faces.length === 0) throw emptyZone('faceZone', name, 'face');
      return {
        name,
        faces: Int32Array.from(faces, ({ face }) => face),
        isFlipped: Uint8Array.from(faces, ({ isFlipped }) => Number(isFlipped)),
      };
    }),
  };
}
