// This file translates the zones of the surfaces, and the points that say what is to be meshed.
import { vectorAt, type Vector } from '../../../kernels/basic/vector.js';
import { OPEN } from '../../../kernels/surface/edges.js';
import { queriesOf } from '../../../kernels/surface/triangles.js';
import { indexSoup } from '../../../kernels/surface/weld.js';
import { InputError } from '../../base/errors.js';
import { listed, quoted } from '../../base/words.js';
import type { MeshCase } from '../../case/schema.js';
import { vectorIn, wordIn, type Dictionary } from '../../formats/foam/dictionary.js';
import { inFrame, type Background } from './background.js';
import type { OwnSolids } from './solids.js';
import { asTriangles, joined } from './surfaces.js';
import { pointsIn, type Wall } from './walls.js';

export interface CellZoneRule {
  readonly name: string;
  /** These are the mesher's zones that it is made of. */
  readonly own: readonly string[];
  /** It has the cells that no zone has: all of them, or those that these points reach without crossing a face zone. */
  readonly rest?: 'all' | readonly Vector[];
}

export interface FaceZoneRule {
  readonly name: string;
  /** These are the mesher's face zones, and its patches, whose faces it has. */
  readonly own: string[];
  readonly patches: string[];
}

export interface ZoneRules {
  readonly cellZones: CellZoneRule[];
  readonly faceZones: FaceZoneRule[];
  /** The faces between two of these of the mesher's zones are a face zone. The unzoned region has the name "none". */
  readonly regions: readonly { readonly name: string; readonly own: string; readonly at: Vector }[];
  /** No cell may hold one of these points. */
  readonly outside: readonly Vector[];
}

type ZoneOptions = Pick<MeshCase, 'cellZone' | 'faceZone' | 'region' | 'keep'>;

export function enclosesAll({ parts }: Wall, points: readonly Vector[]): boolean {
  const xyz = joined(parts);
  const surface = indexSoup(xyz, new Int32Array(xyz.length / 9));
  if (surface.twins.includes(OPEN)) return false;
  const queries = queriesOf(asTriangles(xyz));
  return points.every(([x, y, z]) => queries.winding(x, y, z) !== 0);
}

/** Returns the points to keep, each with its zone's name, in either spelling. */
function locationsIn(controls: Dictionary): { at: Vector; name: string }[] {
  const unzoned = pointsIn(controls, 'locationInMesh', 'insidePoints', 'insidePoint', 'keepPoint').map((at) => ({
    at,
    name: 'none',
  }));
  const zoned = controls.has('locationsInMesh')
    ? controls.listOf('locationsInMesh', '((x y z) zone)', (item) => {
        const [at, name] =
          Array.isArray(item) && item.length === 2 ? [vectorIn(item[0]), wordIn(item[1])] : [vectorIn(item), 'none'];
        return at && name ? { at, name } : undefined;
      })
    : [];
  if (zoned.length + unzoned.length > 0) return [...zoned, ...unzoned];
  throw controls.error('locationInMesh', 'is missing', 'Give it, or insidePoint, a point in the fluid.');
}

export function translateZones(
  controls: Dictionary,
  walls: readonly Wall[],
  solids: OwnSolids,
  rotate: MeshCase['rotate'],
): { options: ZoneOptions; rules: ZoneRules } {
  const turned = (point: Vector): number[] => [...vectorAt(inFrame(Float64Array.from(point), rotate), 0)];
  const zoneNames = new Set<string>();
  const spare = (name: string): string => {
    let own = name
      .replace(/[^\w.-]/g, '_')
      .replace(/^(?![a-z_])/i, '_')
      .slice(0, 90);
    while (zoneNames.has(own)) own += '_';
    return (zoneNames.add(own), own);
  };
  const options: ZoneOptions = { cellZone: [], faceZone: [], region: [] };
  const [cellZones, faceZones]: [CellZoneRule[], FaceZoneRule[]] = [[], []];
  for (const wall of walls.filter(({ cellZone }) => cellZone)) {
    const { name, side } = wall.cellZone!;
    if (side === 'outside' || (side !== 'inside' && !enclosesAll(wall, side))) {
      const own = side === 'outside' ? spare(`not_${name}`) : undefined;
      if (own) options.cellZone.push({ name: own, solid: solids.patternOf(wall) });
      cellZones.push({ name, own: [], rest: side === 'outside' ? 'all' : side });
      continue;
    }
    options.cellZone.push({ name: spare(name), solid: solids.patternOf(wall) });
    cellZones.push({ name, own: [options.cellZone.at(-1)!.name] });
  }
  const locations = locationsIn(controls);
  const regions = [...new Set(locations.map(({ name }) => name))].map((name) => ({
    name,
    own: spare(name),
    at: locations.find((each) => each.name === name)!.at,
  }));
  for (const { name, own } of regions.filter((region) => region.name !== 'none'))
    cellZones.push(locations.length > 1 ? { name, own: [own] } : { name, own: [], rest: 'all' });
  if (locations.length === 1) options.keep = turned(locations[0].at);
  else
    options.region = locations.map(({ at, name }) => ({
      name: regions.find((each) => each.name === name)!.own,
      at: turned(at),
    }));
  zoneNames.clear();
  for (const wall of walls.filter(({ faceType }) => faceType)) {
    const isWhole = wall.faceType === 'internal' && new Set(wall.parts.map(({ faceZone }) => faceZone)).size === 1;
    for (const part of isWhole ? wall.parts.slice(0, 1) : wall.parts) {
      const name = part.faceZone!;
      const rule =
        faceZones.find((each) => each.name === name) ?? faceZones[faceZones.push({ name, own: [], patches: [] }) - 1];
      const zone = { name: spare(name), solid: isWhole ? solids.patternOf(wall) : solids.solidOf(part) };
      rule.own.push(zone.name);
      if (wall.faceType === 'internal') {
        options.faceZone.push({ ...zone, type: 'internal' });
        continue;
      }
      const sides = solids.sidesOf(part);
      rule.patches.push(sides[1]);
      // The two sides of a closed surface are commonly made a cyclicAMI pair afterwards.
      const type = wall.faceType === 'boundary' && wall.cellZone ? 'sliding' : 'baffle';
      options.faceZone.push({ ...zone, type, patches: sides });
    }
  }
  const outside = pointsIn(controls, 'locationsOutsideMesh', 'outsidePoints', 'outsidePoint');
  return { options, rules: { cellZones, faceZones, regions: locations.length > 1 ? regions : [], outside } };
}

/** A cell zone of the background is kept if it has all the cells or none, or if the base cells are the background's own. */
export function requireKeptZones({ cellZones, faceZones, counts }: Background, isBox: boolean, file: string): void {
  const partial = counts && isBox ? [] : cellZones.filter(({ has }) => has.includes(0) && has.includes(1));
  const lost = [...partial.map(({ name }) => name), ...faceZones];
  if (lost.length > 0)
    throw new InputError(
      'option',
      `hexcut cannot keep the background's zones ${listed(
        lost.map((name) => quoted(name)),
        4,
      )}`,
      {
        file,
        remedy:
          'It keeps no face zones, and cell zones only of a box whose cells are all alike. Run topoSet after the meshing.',
      },
    );
}
