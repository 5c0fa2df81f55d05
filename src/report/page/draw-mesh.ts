import { basename, resolve } from 'node:path';
import { Face } from '../../../components/mesh.js';
import { Section, SectionCorner, ShownCorner, ShownFace, ShownPoint } from '../../../components/picture.js';
import type { Scale } from '../../../kernels/encoding/scale.js';
import { boxSize } from '../../../kernels/geometry/box.js';
import type { Quality } from '../../../systems/mesh/quality/index.js';
import { copyBoundary, surveyBoundary } from '../../../systems/post/picture/boundary.js';
import { MEASURES, tally, type Tally } from '../../../systems/post/picture/grade.js';
import { sliceCells, type Plane } from '../../../systems/post/picture/slice-cells.js';
import type { Reader, World } from '../../../systems/system.js';
import { SIDE_NAMES, type Patch, type PolyMesh } from '../../formats/mesh/poly-mesh.js';
import type { Meshed } from '../../pipelines/common-stages.js';
import type { MeshReport } from '../report.js';
import { storeArrays } from './arrays.js';
import type { PageData } from './data.js';
import { fieldsOfRun, QUALITY_FIELDS, sliceFields, type WallField } from './fields.js';
import { boxOnLattice, frameOf, onLattice, type Frame } from './frame.js';
import { featureAngleOf, hasFailed, notesOn, type Facts } from './notes.js';
import type { Picture } from './picture.js';
import { closeUps, wholePlanes, worstCells, type AskedSlice } from './slices.js';
import { zoneFields } from './zone-fields.js';

export interface ValidatedMesh {
  readonly mesh: PolyMesh;
  readonly facts: Facts & { readonly quality: Quality };
  readonly slices: readonly AskedSlice[];
  /** It must leave `CellLayer.layer` written. */
  readonly wallFields: () => WallField[] | Promise<WallField[]>;
}

/** Gathers what the page shows of a mesh that has just been validated. */
export async function drawMesh(world: World, { mesh, facts, slices, wallFields }: ValidatedMesh): Promise<Picture> {
  const [patches, isWall] = sortPatches(mesh, facts);
  const tallies: Tally[] = [];
  for (const measure of MEASURES) tallies.push(await tally(world, measure, isWall.length));
  const frame = frameOf(world, mesh, isWall, await surveyBoundary(world, isWall), facts.quality.maxAspectRatio);
  await copyBoundary(world, frame);
  const own = await wallFields();
  const wall = storeArrays(wallArrays(world, own));

  const whole = wholePlanes(world, mesh, frame, slices);
  const notes = [...whole.notes, ...notesOn(facts), ...worstCells(world, tallies)];
  const close = await closeUps(
    world,
    frame,
    notes.filter(({ position }) => position),
  );
  const planes: (Plane & { place?: number })[] = [
    ...whole.planes,
    ...close.flatMap((each, place) => each.planes.map((plane) => ({ ...plane, place }))),
  ];
  const { origin, step } = frame;
  const sizeScale = sizeScaleOf(facts.quality, frame);
  await world.run(sliceCells, { planes, origin, step, sizeScale });
  const zones = zoneFields(world, mesh);
  const ofZones = Object.fromEntries(zones.map(({ field, values }) => [`slices.${field.key}`, values]));

  const isPlanar = mesh.patches.some(({ type, faces }) => type === 'empty' && faces > 0);
  const data: PageData = {
    origin,
    step,
    bounds: boxOnLattice(frame, frame.bounds),
    focus: boxOnLattice(frame, frame.focus),
    isInternal: frame.isInternal,
    upAxis: frame.upAxis,
    isPlanar,
    featureAngle: isPlanar ? undefined : featureAngleOf(facts),
    patches,
    wallFields: [...own.map(({ field }) => field), ...QUALITY_FIELDS],
    sliceFields: [...zones.map(({ field }) => field), ...sliceFields(sizeScale)],
    slices: planes.map(({ axis, height, place }) => ({ axis, height: (height - origin[axis]) / step, place })),
    firstSlice: 0,
    places: close.map(({ place }) => place),
    firstPlace: hasFailed(facts) ? 0 : undefined,
    leakPaths: (facts.leaks ?? []).map(({ path }) => path.map((point) => onLattice(frame, point))),
  };
  return {
    data,
    notes,
    tallies,
    arrays: { ...(await storeArrays({ ...sliceArrays(world), ...ofZones })), ...(await wall) },
  };
}

/** In a mesh with no wall, every patch is shown as one. A side of the domain that is a wall would hide a body, so is shown only if there is none. */
function sortPatches({ patches, owner, neighbour }: PolyMesh, { solids }: Facts): [PageData['patches'], Uint8Array] {
  const walls = patches.filter(({ type, faces }) => /wall$/i.test(type) && faces > 0);
  const ofSolids = new Set(solids?.map(({ patch }) => patch));
  const bodies = solids
    ? patches.filter(({ name, faces }) => ofSolids.has(name) && faces > 0)
    : walls.filter(({ name }) => !SIDE_NAMES.includes(name));
  const shown = new Set<Patch>([bodies, walls].find((list) => list.length > 0) ?? patches);
  const isWall = new Uint8Array(owner.length - neighbour.length);
  const sorted = patches.map((own) => {
    const { name, startFace, faces } = own;
    const start = startFace - neighbour.length;
    const patch = { name, faces, isWall: shown.has(own) };
    isWall.fill(Number(patch.isWall), start, start + faces);
    return patch;
  });
  return [sorted.filter(({ faces }) => faces > 0), isWall];
}

function sizeScaleOf({ minVolume, maxVolume }: Quality, { bounds }: Frame): Scale {
  const high = Math.cbrt(maxVolume > 0 ? maxVolume : Math.max(...boxSize(bounds)) ** 3) || 1;
  return { low: Math.min(high / 2, Math.max(Math.cbrt(minVolume) || 0, 1e-5 * high)), high, isLog: true };
}

const wallArrays = (world: Reader, own: readonly WallField[]): Record<string, Int32Array | Uint8Array> => ({
  'wall.points': world.read(ShownPoint.position),
  'wall.corners': world.read(ShownCorner.point),
  'wall.sizes': world.read(Face.size).subarray(world.rows(Face) - world.rows(ShownFace)),
  ...Object.fromEntries(own.map(({ field, values }) => [`wall.${field.key}`, values])),
  ...Object.fromEntries(MEASURES.map((key) => [`wall.${key}`, world.read(ShownFace[key])])),
});

const sliceArrays = (world: Reader): Record<string, Int32Array | Uint8Array> => ({
  'slices.corners': world.read(SectionCorner.position),
  'slices.sizes': world.read(Section.size),
  'slices.planes': world.read(Section.plane),
  ...Object.fromEntries(
    (['kind', 'cellSize', ...MEASURES] as const).map((key) => [`slices.${key}`, world.read(Section[key])]),
  ),
});

/** Returns the surfaces' names; or with none, the folder's. */
export function titleOf({ case: settings }: Facts, folder: string): string {
  const files = [settings?.geometry].flat().filter((part) => typeof part === 'string');
  const first = basename(files[0] ?? resolve(folder));
  return files.length > 1 ? `${first} and ${files.length - 1} more` : first;
}

/** A ship is sliced at its waterline too. */
export function slicesFor({ case: settings }: Facts, asked: readonly AskedSlice[]): readonly AskedSlice[] {
  const at = settings?.waterline;
  return typeof at === 'number' ? [...asked, { axis: 'z', at, isExtra: true }] : asked;
}

export const pictureOfRun = (
  world: World,
  result: Meshed,
  mesh: PolyMesh,
  facts: MeshReport & Facts,
  slices: readonly AskedSlice[],
): Promise<Picture> =>
  drawMesh(world, {
    mesh,
    facts,
    slices: slicesFor(facts, slices),
    wallFields: () => fieldsOfRun(world, result, facts.fidelity.furthestFace.distance),
  });
