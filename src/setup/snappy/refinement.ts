// This file translates what refines the cells away from the surfaces: features, regions, limits and gaps.
import { boundsOf } from '../../../kernels/geometry/box.js';
import type { Vector } from '../../../kernels/basic/vector.js';
import { quoted } from '../../base/words.js';
import type { MeshCase } from '../../case/schema.js';
import { numberIn, vectorIn, type Dictionary } from '../../formats/foam/dictionary.js';
import { readParts } from '../../formats/surface/index.js';
import type { Background } from './background.js';
import type { FlushPart } from './flush-parts.js';
import type { BackgroundSizes, Levels } from './levels.js';
import { joined, type Surface, type Surfaces } from './surfaces.js';
import { requireLevel, type Part } from './walls.js';

type Region = NonNullable<MeshCase['refineRegion']>[number];

export interface Context {
  readonly controls: Dictionary;
  readonly surfaces: Surfaces;
  readonly background: Background;
  readonly sizes: BackgroundSizes;
  readonly levels: Levels;
  /** Returns the size of a level at a part of a surface. */
  readonly sizeAt: (part: Part, level: number) => number;
  /** Tells the user of a key that is not honoured, or not wholly. */
  readonly report: (entry: Dictionary, key: string, how: string) => void;
}

function geometryOf(name: string, { file, shape, regions }: Surface): Region['geometry'] {
  if (shape) return [shape.type === 'box' ? { ...shape, bounds: [...shape.bounds] } : shape];
  return [file ?? { name, positions: joined(regions) }];
}

/** Returns the distances and the levels of an entry, in either of its spellings. */
function bandsOf(entry: Dictionary): { distance: number; level: number }[] {
  const key = entry.which('levels') ?? 'level';
  const item = entry.item(key);
  const pairs = !Array.isArray(item) ? [[item]] : item.every(Array.isArray) ? item : [item];
  return pairs.map((pair) => {
    const [level, distance = 0, ...rest] = pair.map(numberIn).toReversed();
    if (rest.length > 0 || !Number.isFinite(distance) || !Number.isFinite(level))
      throw entry.wrong(key, 'a level, or a list of (distance level)');
    return { distance: Math.max(0, distance), level };
  });
}

/** Returns the dictionaries of `refinementRegions` or `limitRegions`, with the names of their surfaces. */
const entriesIn = ({ controls, surfaces }: Context, key: string): [string, Dictionary][] =>
  surfaces.names.filter((name) => controls.child(key).has(name)).map((name) => [name, controls.child(key).child(name)]);

/** Edges that are to have one size are one region. hexcut finds the edges to keep sharp by itself. */
export async function featureRegions(context: Context): Promise<Region[]> {
  const { controls, surfaces, background, sizes, levels, report } = context;
  const regions = new Map<string, Region>();
  for (const entry of controls.children('features')) {
    const bands = bandsOf(entry).filter(
      ({ level }) => requireLevel(entry, entry.which('levels') ?? 'level', level) > 0,
    );
    const name = entry.word('file');
    if (bands.length === 0) continue;
    const file = surfaces.locate(entry, 'file', name);
    if (!/e(dge)?Mesh(\.gz)?$/i.test(file)) {
      report(entry, 'file', `${quoted(name)} refines nothing, since it is no eMesh. surfaceFeatureConvert makes one`);
      continue;
    }
    const edges = background.counts ? [] : (await readParts([file], {})).featureEdges;
    const cells = sizes.atPoints(edges.map(([from]) => from));
    for (const { distance, level } of bands) {
      const size = levels.size(level, cells);
      const key = `${distance} ${size}`;
      regions.set(key, { geometry: [...(regions.get(key)?.geometry ?? []), file], distance, size });
    }
  }
  return [...regions.values()];
}

/** The mesher leaves out a sheet that lies in a side, but its level still holds there. */
export const flushRegions = ({ sizeAt }: Context, flush: readonly FlushPart[]): Region[] =>
  flush
    .filter(({ part, xyz }) => part.least > 0 && xyz.length === part.xyz.length)
    .map(({ part, xyz }) => {
      const size = sizeAt(part, part.least);
      return { geometry: [{ name: part.name, positions: xyz }], distance: size, size };
    });

const MODES = ['inside', 'outside', 'distance', 'span', 'insideSpan', 'outsideSpan'] as const;

export async function refinementRegions(context: Context): Promise<Region[]> {
  const { surfaces, sizes, levels, background } = context;
  const regions: Region[] = [];
  for (const [name, entry] of entriesIn(context, 'refinementRegions')) {
    const mode = entry.choice('mode', MODES);
    if (/span/i.test(mode)) continue;
    const bands = bandsOf(entry).filter(
      ({ level }) => requireLevel(entry, entry.which('levels') ?? 'level', level) > 0,
    );
    if (bands.length === 0 && !entry.has('levelIncrement')) continue;
    const surface = await surfaces.surface(name);
    const geometry = geometryOf(name, surface);
    const cells =
      mode === 'outside' && !background.counts ? sizes.ofAll : sizes.at(joined(surface.regions), mode === 'inside');
    if (mode !== 'inside' && mode !== 'outside') {
      regions.push(...bands.map(({ distance, level }) => ({ geometry, distance, size: levels.size(level, cells) })));
      continue;
    }
    const where = { geometry, side: mode, distance: 0 };
    if (bands.length > 0) regions.push({ ...where, size: levels.size(bands[0].level, cells) });
    if (entry.has('levelIncrement'))
      regions.push(...directional(context, entry, cells).map((how) => ({ ...where, ...how })));
  }
  return regions;
}

function directional({ levels, report }: Context, entry: Dictionary, cells: readonly Vector[]): Partial<Region>[] {
  const [from, to, steps] = entry.list('levelIncrement');
  const counts = vectorIn(steps);
  if (!counts) throw entry.wrong('levelIncrement', '(lowest highest (nx ny nz))');
  const [lowest, highest, ...halve] = [numberIn(from), Math.min(20, numberIn(to)), ...counts].map((level) =>
    requireLevel(entry, 'levelIncrement', level),
  );
  const common = Math.min(...halve);
  if (common > 0 && highest > lowest)
    report(entry, 'levelIncrement', `halves along all three axes, which is done only from level ${lowest}`);
  const ofSizes = [0.999 * levels.size(highest + common, cells), levels.size(lowest + common, cells)];
  return [...(common > 0 ? [{ size: ofSizes[1] }] : []), { halve: halve.map((count) => count - common), ofSizes }];
}

export async function limitBoxes(context: Context): Promise<NonNullable<MeshCase['limitBox']>> {
  const { surfaces, sizes, levels, background, report } = context;
  const boxes: NonNullable<MeshCase['limitBox']> = [];
  for (const [name, entry] of entriesIn(context, 'limitRegions')) {
    const mode = entry.choice('mode', MODES);
    const [{ level } = { level: 20 }] = bandsOf(entry);
    if (level < 0)
      throw entry.error(
        '',
        'removes cells by the level -1, which hexcut cannot do',
        'Put that surface in refinementSurfaces.',
      );
    const { shape, regions } = await surfaces.surface(name);
    if (shape?.type !== 'box' || mode !== 'inside' || background.rotate.length > 0)
      report(entry, '', 'is not applied, so cells there may be finer. Only the inside of a box can limit them');
    else
      boxes.push({ bounds: [...boundsOf(regions[0].xyz)], size: levels.size(level, sizes.at(regions[0].xyz, true)) });
  }
  return boxes;
}

/** With `gapLevelIncrement` a cell is refined if it has walls on two sides. */
const CELLS_FOR_INCREMENT = 1.5;

/** hexcut has one rule for all gaps, so it takes the most that any entry asks. */
export function gapsOf(context: Context, parts: readonly Part[]): Pick<MeshCase, 'gapCells' | 'gapSize' | 'gapSide'> {
  const { controls, levels, sizes, report } = context;
  const asked: { entry: Dictionary; key: string; cells: number; level: number }[] = [];
  const regions = entriesIn(context, 'refinementRegions').map(([, entry]) => entry);
  for (const entry of [...regions, ...parts.flatMap(({ entries }) => entries)].filter((each) => each.has('gapLevel'))) {
    const [cells, start, level] = entry.numbers('gapLevel', 3);
    // It does nothing unless there is a level at which it can start.
    if (cells > 0 && start < level) asked.push({ entry, key: 'gapLevel', cells, level: Math.min(20, level) });
  }
  for (const entry of regions.filter((each) => /span/i.test(each.word('mode'))))
    asked.push({
      entry,
      key: 'cellsAcrossSpan',
      cells: entry.number('cellsAcrossSpan'),
      level: bandsOf(entry)[0]?.level ?? 0,
    });
  for (const { entries, most } of parts) {
    const entry = [...entries, controls].find((each) => each.has('gapLevelIncrement'));
    const more = entry?.number('gapLevelIncrement') ?? 0;
    if (entry && more > 0)
      asked.push({ entry, key: 'gapLevelIncrement', cells: CELLS_FOR_INCREMENT, level: most + more });
  }
  if (asked.length === 0) return { gapCells: 0 };
  const gapCells = Math.max(...asked.map(({ cells }) => cells));
  const level = Math.max(...asked.map((each) => each.level));
  report(
    asked[0].entry,
    asked[0].key,
    `applies to all the gaps between walls, as ${gapCells} cells across, up to level ${level}`,
  );
  const [mode, ...others] = new Set(
    asked.map(({ entry }) => entry.choice('gapMode', ['inside', 'outside', 'mixed'] as const, 'mixed')),
  );
  return {
    gapCells,
    gapSide: mode === 'mixed' || others.length > 0 ? undefined : mode,
    gapSize: levels.size(
      level,
      parts.flatMap(({ xyz }) => sizes.at(xyz)),
    ),
  };
}

export function bendsOf({ controls, sizeAt }: Context, part: Part): { angle: number; size: number }[] {
  const angle = controls.number('resolveFeatureAngle', 30);
  return part.most > part.least && angle >= 0 && angle < 180 ? [{ angle, size: sizeAt(part, part.most) }] : [];
}

/** hexcut has one rule for all curvature, so it takes the most that any entry asks. */
export function curvatureOf(
  { sizeAt, report }: Context,
  parts: readonly Part[],
): Pick<MeshCase, 'curvature' | 'curvatureSize'> {
  const asked = parts.flatMap((part) => {
    const entry = part.entries.find((each) => each.has('curvatureLevel'));
    const [cells = 0, , level = 0] = entry?.numbers('curvatureLevel', 4) ?? [];
    return entry && cells > 0 && level > part.least
      ? { entry, cells, size: sizeAt(part, Math.min(20, Math.round(level))) }
      : [];
  });
  if (asked.length === 0) return { curvature: 0 };
  const [cells, size] = [Math.max(...asked.map((each) => each.cells)), Math.min(...asked.map((each) => each.size))];
  if (asked.length < parts.length || asked.some((each) => each.cells !== cells || each.size !== size))
    report(asked[0].entry, 'curvatureLevel', `applies to all the surfaces, as ${cells} cells a radius`);
  return { curvature: 1 / cells, curvatureSize: size };
}
