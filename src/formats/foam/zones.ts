// This file reads the `cellZones` and `faceZones` of a polyMesh.
import { InputError } from '../../base/errors.js';
import { quoted, whole } from '../../base/words.js';
import type { PolyMesh } from '../mesh/poly-mesh.js';
import type { FoamFile } from './file.js';

interface Zone {
  readonly name: string;
  readonly labels: Int32Array;
  readonly flags?: Uint8Array;
}

/** The mesh has `count` cells or faces. */
function readZone(file: FoamFile, kind: 'cell' | 'face', count: number): Zone {
  const name = file.word();
  let labels: Int32Array | undefined;
  let flags: Uint8Array | undefined;
  for (file.expect('{'); !file.accept('}');) {
    if (file.accept(';')) continue;
    const key = file.word();
    if (key === `${kind}Labels`) labels = file.labelEntry(count);
    else if (key === 'flipMap') flags = file.flagEntry(count);
    else file.skipValue();
  }
  const zone = `the zone ${quoted(name)}`;
  file.require(labels !== undefined, `${zone} has no ${kind}Labels`);
  const stray = labels!.find((label) => label < 0 || label >= count);
  file.require(stray === undefined, `${zone} has the ${kind} ${stray}, which is not among the mesh's ${whole(count)}`);
  file.require(
    kind === 'cell' || flags?.length === labels!.length,
    `expected ${labels!.length} flags in the flipMap of ${zone}, found ${flags?.length ?? 0}`,
  );
  return { name, labels: labels!, flags };
}

function readList(file: FoamFile | undefined, kind: 'cell' | 'face', count: number): Zone[] {
  if (!file) return [];
  const expected = file.isAt('(') ? undefined : file.count();
  const zones: Zone[] = [];
  if (expected === 0) return zones;
  for (file.expect('('); !file.accept(')');) if (!file.accept(';')) zones.push(readZone(file, kind, count));
  file.require(zones.length === (expected ?? zones.length), `expected ${expected} zones, found ${zones.length}`);
  return zones;
}

/** A job that can do without the zones gives this. The mesh then has none if they cannot be read. */
export type OnDamagedZones = (error: InputError) => void;

export function readZones(
  open: (name: string) => FoamFile | undefined,
  cells: number,
  faces: number,
  onDamaged?: OnDamagedZones,
): Pick<PolyMesh, 'cellZones' | 'faceZones'> {
  try {
    const cellZones = readList(open('cellZones'), 'cell', cells).map(({ name, labels }) => ({ name, cells: labels }));
    const faceZones = readList(open('faceZones'), 'face', faces).map(({ name, labels, flags }) => ({
      name,
      faces: labels,
      isFlipped: flags!,
    }));
    return cellZones.length + faceZones.length > 0 ? { cellZones, faceZones } : {};
  } catch (error) {
    if (!onDamaged || !(error instanceof InputError)) throw error;
    onDamaged(error);
    return {};
  }
}
