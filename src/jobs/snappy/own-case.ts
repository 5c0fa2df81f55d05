// This file writes a translation as a case file, so that users can go on with `hexcut mesh`.
import { resolve } from 'node:path';
import { indexSoup } from '../../../kernels/surface/weld.js';
import { printable } from '../../base/words.js';
import { caseText, changedKeys } from '../../case/record.js';
import { meshCase, type MeshCase } from '../../case/schema.js';
import { namePatches } from '../../setup/patches.js';
import type { Background } from '../../setup/snappy/background.js';
import { ownTypeOf } from '../../setup/snappy/boundaries.js';
import type { OwnSolid } from '../../setup/snappy/solids.js';
import type { Translation } from '../../setup/snappy/translate.js';
import type { SnappyCase } from './index.js';

function written(name: string | undefined, soup: ArrayLike<number>): object {
  const { xyz, triangles } = indexSoup(Float64Array.from(soup), new Int32Array(soup.length / 9));
  return { name, positions: [...xyz], indices: [...triangles] };
}

/** A file's solids are renamed by rules. If one rule could undo another, or a solid is not as its file has it, the triangles are written out. */
function geometryOf(solids: readonly OwnSolid[]): {
  geometry: unknown[];
  patch: MeshCase['patch'];
  tessellate?: boolean;
} {
  const ofFiles = solids.filter(({ surface }) => surface?.file !== undefined);
  const inMemory = [...new Set(solids.filter((each) => !ofFiles.includes(each)).map(({ own }) => own))];
  const firstNames = namePatches([...ofFiles.map(({ solid }) => solid!), ...inMemory.map((name) => ({ name }))]).map(
    ({ patch }) => patch,
  );
  const wanted = [...ofFiles.map(({ own }) => own), ...inMemory];
  const rules = wanted.flatMap((name, index) => (name === firstNames[index] ? [] : { match: firstNames[index], name }));
  const isSafe = rules.every(({ name }) => !rules.some(({ match }) => match === name));
  const others = isSafe ? solids.filter((each) => !ofFiles.includes(each)) : solids;
  const files = isSafe ? [...new Set(ofFiles.map(({ surface }) => surface!))].map(({ file }) => resolve(file!)) : [];
  return {
    geometry: [
      ...files,
      ...others.map(({ own, surface, xyz }) => (surface?.shape ? { name: own, ...surface.shape } : written(own, xyz))),
    ],
    patch: isSafe ? rules : [],
    ...(others.some(({ surface }) => surface?.shape) && { tessellate: true }),
  };
}

/** These are what only `hexcut snappy` does to the mesh afterwards. */
function remarksOn(
  { solids, options, boundaries, splitSides, overSides, zones }: Translation,
  { cellZones }: Background,
): string[] {
  return [
    ...(solids.length === 0 ? ['There is no surface, and "hexcut mesh" needs one.'] : []),
    ...(options.rotate?.length
      ? ["The mesh comes out turned by rotate, which squares the background's box to the axes."]
      : []),
    ...boundaries.flatMap(({ own, patch }) =>
      own === patch.name && (ownTypeOf(patch) === patch.type || patch.type === 'cyclic')
        ? []
        : `The patch ${own} stands for ${patch.name}, of type ${patch.type}.`,
    ),
    ...splitSides.map((name) => `The patch ${name} stands for several of the background's.`),
    ...overSides.map(({ side, own }) => `Any faces of ${side} that lie on ${own} stay in ${side}.`),
    ...zones.cellZones.flatMap(({ name, rest }) => (rest ? `The cell zone ${name} is left out.` : [])),
    ...cellZones.map(({ name }) => `The background's cell zone ${name} is left out.`),
    ...(zones.regions.length > 1 ? ['The face zones between the regions are left out.'] : []),
    ...(options.faceZone?.some(({ type }) => type === 'sliding')
      ? ['A face zone of the type "boundary" is a cyclicAMI pair here.']
      : []),
  ];
}

export function ownCaseText({ translation, background }: SnappyCase): string {
  const { solids, options, boundaries } = translation;
  const { geometry, patch, tessellate } = geometryOf(solids);
  const known = new Set([...solids.map(({ own }) => own), ...options.patch!.map(({ name }) => name)]);
  const isPatch = (name: string): boolean => boundaries.some((each) => each.patch.name === name);
  const keys = changedKeys(meshCase, {
    tessellate,
    ...options,
    background: options.background && resolve(options.background),
    patch: [...patch, ...options.patch!],
    patchGroup: boundaries.flatMap(({ own, patch: { type, groups = [] } }) =>
      groups
        .filter((group) => known.has(own) && group !== type && /^[a-z_][\w.-]*$/i.test(group) && !isPatch(group))
        .map((group) => ({ group, match: own })),
    ),
    refineRegion: options.refineRegion!.map((region) => ({
      ...region,
      geometry: region.geometry.map((part) =>
        typeof part === 'string' ? resolve(part) : 'positions' in part ? written(part.name, part.positions) : part,
      ),
    })),
  });
  const given = Object.entries(keys).filter(
    ([, value]) => value !== undefined && !(Array.isArray(value) && value.length === 0),
  );
  const remarks = remarksOn(translation, background).map((remark) => `# ${printable(remark).replaceAll('\n', ' ')}\n`);
  return remarks.join('') + caseText({ geometry, ...Object.fromEntries(given) });
}
