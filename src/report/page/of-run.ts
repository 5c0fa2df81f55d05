import { basename, resolve } from 'node:path';
import type { World } from '../../../systems/system.js';
import type { PolyMesh } from '../../formats/mesh/poly-mesh.js';
import type { Meshed } from '../../pipelines/common-stages.js';
import type { MeshReport } from '../report.js';
import { drawMesh } from './draw-mesh.js';
import type { Facts } from './notes.js';
import type { Picture } from './picture.js';
import type { AskedSlice } from './planes.js';
import { fieldsOfRun } from './wall-fields.js';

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
