// This file translates `addLayersControls`, whose thickness models all come to a growth and one layer's thickness.
import { stackHeight } from '../../../kernels/geometry/layer-stack.js';
import { short } from '../../base/words.js';
import type { MeshCase } from '../../case/schema.js';
import type { Dictionary } from '../../formats/foam/dictionary.js';
import { matchesPattern } from '../../formats/foam/patterns.js';
import type { PatchDefinition } from '../../formats/mesh/poly-mesh.js';
import type { Context } from './refinement.js';
import type { OwnSolids } from './solids.js';
import type { Wall } from './walls.js';
import { enclosesAll, type ZoneRules } from './zones.js';

const [FIRST, FINAL, OVERALL, RATIO] = ['firstLayerThickness', 'finalLayerThickness', 'thickness', 'expansionRatio'];

/** Each model has the two keys that it reads. */
const MODELS = {
  firstAndExpansion: [FIRST, RATIO],
  finalAndExpansion: [FINAL, RATIO],
  overallAndExpansion: [OVERALL, RATIO],
  firstAndOverall: [FIRST, OVERALL],
  finalAndOverall: [FINAL, OVERALL],
  firstAndRelativeFinal: [FIRST, FINAL],
};
type Model = keyof typeof MODELS;
const MODEL_NAMES = Object.keys(MODELS) as Model[];
const [LEAST_GROWTH, MOST_GROWTH] = [1, 3];

/**
 * Returns the entry of `layers` for a patch or a zone. It is the last whose key fits its name. A key that fits none of
 * `patchNames` may fit its groups.
 */
export function layerEntryFor(
  controls: Dictionary,
  { name, type, groups = [] }: PatchDefinition,
  patchNames: readonly string[] = [],
): Dictionary | undefined {
  const all = controls.child('layers');
  const fits = (key: string, names: readonly string[]): boolean =>
    names.some(
      (each) => key === each || (all.entries.patterns.has(key) && matchesPattern(key, each, all.entries.place)),
    );
  const ownGroups = [...groups, ...(type === 'patch' ? [] : [type])];
  const keys = all.childNames.filter((key) => fits(key, [name]) || (fits(key, ownGroups) && !fits(key, patchNames)));
  all.pass(...keys);
  const entry = keys.length > 0 ? all.child(keys.at(-1)!) : undefined;
  if (entry && entry.number('nSurfaceLayers') > 0) return entry;
  entry?.pass(...entry.entries.keys());
  return undefined;
}

function modelOf(entries: readonly Dictionary[]): Model {
  const named = entries.find((entry) => entry.has('thicknessModel'));
  if (named) return named.choice('thicknessModel', MODEL_NAMES);
  // The keys for all patches set the model, and a patch's own only change its values.
  for (const among of [entries.slice(1), entries]) {
    const model = MODEL_NAMES.find((name) => MODELS[name].every((key) => among.some((entry) => entry.has(key))));
    if (model) return model;
  }
  throw entries[1].error('', 'gives no thickness', `Give two of ${[FIRST, FINAL, OVERALL].join(', ')} and ${RATIO}.`);
}

/** Returns the ratio at which so many layers are `height` times as thick as the first. */
function ratioFor(layers: number, height: number): number {
  let [low, high] = [0.01, 100];
  for (let step = 0; step < 60; step++) {
    const growth = (low + high) / 2;
    if (stackHeight({ layers, first: 1, growth }) < height) low = growth;
    else high = growth;
  }
  return low;
}

/** `cell` is the size of the patch's cells. */
function layersOf(
  controls: Dictionary,
  entry: Dictionary,
  cell: number,
  report: Context['report'],
): Omit<MeshCase['patchLayers'][number], 'patch'> {
  const entries = [entry, controls];
  const holder = (key: string): Dictionary => entries.find((each) => each.has(key)) ?? controls;
  const layers = entry.number('nSurfaceLayers');
  if (!Number.isInteger(layers) || layers > 100) throw entry.wrong('nSurfaceLayers', 'a whole number up to 100');
  const model = modelOf(entries);
  const [given, other] = MODELS[model].map((key) => {
    if (!(holder(key).number(key) > 0)) throw holder(key).wrong(key, 'above 0');
    return holder(key).number(key);
  });
  controls.pass(...MODELS[model], 'relativeSizes', 'thicknessModel');
  const isRelative = holder('relativeSizes').flag('relativeSizes', true) && model !== 'firstAndRelativeFinal';
  const asked =
    layers === 1
      ? 1
      : model === 'firstAndOverall'
        ? ratioFor(layers, other / given)
        : model === 'finalAndOverall'
          ? 1 / ratioFor(layers, other / given)
          : model === 'firstAndRelativeFinal'
            ? ((other * cell) / given) ** (1 / (layers - 1))
            : other;
  const growth = Number(short(Math.min(MOST_GROWTH, Math.max(LEAST_GROWTH, asked)), 6));
  if (Math.abs(growth / asked - 1) > 1e-3)
    report(
      entry,
      '',
      `has layers that grow by ${short(asked)}, and gets ${growth}, since hexcut takes ${LEAST_GROWTH} to ${MOST_GROWTH}`,
    );
  const span = growth ** (layers - 1);
  const first = model.startsWith('first')
    ? given
    : given / (model.startsWith('final') ? span : stackHeight({ layers, first: 1, growth }));
  return {
    layers,
    growth,
    ...(isRelative ? { lastLayer: Number(short(first * span, 6)) } : { firstLayer: Number(short(first, 6)) }),
  };
}

export function translateLayers(
  controls: Dictionary,
  { levels, report }: Context,
  walls: readonly Wall[],
  solids: OwnSolids,
  { faceZones, regions }: ZoneRules,
): MeshCase['patchLayers'] {
  const stacks = new Map<string, MeshCase['patchLayers'][number]>();
  function give(patch: string, entry: Dictionary): void {
    if (!stacks.has(patch))
      stacks.set(patch, { patch, ...layersOf(controls, entry, solids.sizes.get(patch) ?? levels.baseSize, report) });
  }
  function leaveOut(entry: Dictionary, why: string): void {
    entry.pass(...entry.entries.keys());
    report(entry, '', `gives no layers to ${why}`);
  }
  const patchNames = solids.boundaries.all.map(({ patch }) => patch.name);
  for (const { own, patch } of solids.boundaries.all) {
    const entry = layerEntryFor(controls, patch, patchNames);
    if (!entry || !(solids.sizes.has(own) || solids.sides.includes(own))) continue;
    if (/^(empty|cyclic|symmetry|wedge)/.test(patch.type))
      leaveOut(entry, `${patch.name}, whose type is ${patch.type}`);
    else give(own, entry);
  }
  for (const { name, patches } of faceZones) {
    // snappyHexMesh makes patches of an internal zone's surface while it adds their layers.
    const names = [
      name,
      ...walls.flatMap(({ parts }) => parts.flatMap((part) => (part.faceZone === name ? part.patch.name : []))),
    ];
    const entry =
      patches.length > 0
        ? undefined
        : names.map((each) => layerEntryFor(controls, { name: each, type: 'patch' })).find(Boolean);
    if (entry) leaveOut(entry, `the face zone ${name}, since its faces are internal`);
  }
  for (const [from, to] of regions.flatMap((first) =>
    regions.filter((other) => other !== first).map((other) => [first, other]),
  )) {
    const name = `${from.name}_to_${to.name}`;
    const entry = layerEntryFor(controls, { name, type: 'patch' });
    if (!entry) continue;
    const between = walls.filter(
      (wall) => !wall.faceType && enclosesAll(wall, [from.at]) !== enclosesAll(wall, [to.at]),
    );
    if (between.length === 0) leaveOut(entry, `${name}, since no closed surface of its own parts those regions`);
    else
      report(
        entry,
        '',
        `gives layers to the whole of ${between.map((wall) => wall.name).join(', ')}, on one side: that of the first location, or of a region that no surface encloses`,
      );
    for (const part of between.flatMap(({ parts }) => parts)) give(solids.solidOf(part), entry);
  }
  if (stacks.size === 0) controls.pass(...controls.entries.keys());
  return [...stacks.values()];
}
