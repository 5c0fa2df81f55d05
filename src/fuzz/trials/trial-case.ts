import type { MeshOptions } from '../../case/schema.js';
import { damaged } from './damage.js';
import { HALF, type Layers, type Part, type Solid, type Trial } from './generators.js';
import {
  box,
  cone,
  cylinder,
  insideOut,
  moved,
  prism,
  sphere,
  torus,
  turned,
  ventedBox,
  type Shape,
  cross,
  dot,
  trianglesOf,
} from './shapes.js';
import { measureUnion } from './union.js';

const SHAPES: Record<Solid['kind'], (a: number, b: number, c: number) => Shape> = {
  block: (x, y, z) => box([-x, -y, -z], [x, y, z]),
  wedge: (x, y, z) =>
    prism(
      [
        [x, 0],
        [-x, y],
        [-x, -y],
      ],
      -z,
      z,
    ),
  cylinder,
  cone,
  sphere,
  torus,
};

/** Returns the part as a closed surface that faces outward. */
export const shapeOf = ({ solid: { kind, size }, angles, offset }: Part): Shape =>
  moved(turned(SHAPES[kind](size[0], size[1], size[2]), angles), offset);

function withVent(
  { solid, angles, offset }: Part,
  { radius, sides, aside }: NonNullable<Part['vent']>,
  name: string,
): Shape[] {
  const [vent, rest] = ventedBox(solid.size, [aside, aside / 2], radius, sides);
  return [{ ...rest, name }, vent].map((shape) => moved(turned(shape, angles), offset));
}

/** Returns a shape and its periodic copies, less those that are far from the domain. */
function copiesOf(shape: Shape, axes: readonly number[] = []): Shape[] {
  const reaches = ({ positions }: Shape, axis: number): boolean =>
    [1, -1].every((way) => positions.some((value, at) => at % 3 === axis && way * value < HALF + 1));
  return axes.reduce(
    (shapes, axis) =>
      shapes
        .flatMap((each) => [0, -2, 2].map((halves) => moved(each, [0, 0, 0].with(axis, halves * HALF))))
        .filter((copy) => reaches(copy, axis)),
    [shape],
  );
}

export const shapesOf = ({ parts, periodic }: Trial): Shape[] =>
  parts.flatMap((part) => copiesOf(shapeOf(part), periodic));

/** Two copies of a shape have the same. */
const roundedVolume = (shape: Shape): number =>
  Number(
    trianglesOf(shape)
      .reduce((volume, [a, b, c]) => volume + dot(a, cross(b, c)) / 6, 0)
      .toPrecision(6),
  );

/** Returns the volume that each zone or solid region should have, and the area of what bounds it. The smallest zone has the first claim. */
export function zonesDue(trial: Trial): { name: string; volume: number; area: number }[] {
  const domain = domainOf(trial);
  if (trial.areRegions)
    return trial.parts.map((part, index) => ({ name: `part${index}`, ...measureUnion([shapeOf(part)], domain) }));
  const everywhere = domain.map((_, side) => (side < 3 ? -2 : 2) * HALF);
  const zones = (trial.zones?.solids ?? [])
    .map((part, index) => ({ ...shapeOf(part), name: `zone${index}` }))
    .map((shape) => ({ shape, ...measureUnion([shape], everywhere) }))
    .toSorted((a, b) => roundedVolume(a.shape) - roundedVolume(b.shape));
  return zones.map(({ shape, area }, index) => {
    const before = [...shapesOf(trial), ...zones.slice(0, index).map((zone) => zone.shape)];
    const [taken, both] = [before, [...before, shape]].map((shapes) => measureUnion(shapes, domain));
    return { name: shape.name, volume: both.volume - taken.volume, area: area + taken.area };
  });
}

function zoneOptions(
  { parts, zones, areRegions, periodic }: Trial,
  placed: (point: readonly number[]) => number[],
): Partial<TrialOptions> {
  if (periodic) return { periodic: periodic.map((axis) => (['x', 'y', 'z'] as const)[axis]) };
  if (areRegions)
    return {
      region: [
        { name: 'fluid', at: placed([0.1 - HALF, 0.1 - HALF, 0.1 - HALF]) },
        ...parts.map(({ offset }, index) => ({ name: `part${index}`, at: placed(offset) })),
      ],
    };
  if (!zones) return {};
  return {
    cellZone: zones.solids.map((_, index) => ({ name: `zone${index}`, solid: `zone${index}` })),
    faceZone: zones.faces ? [{ name: 'zone0', solid: 'zone0', type: zones.faces }] : [],
  };
}

/** Returns the domain in wall cells. */
export const domainOf = ({ settings }: Trial): number[] => [-HALF, -HALF, settings.floor, HALF, HALF, HALF];

export type TrialOptions = Omit<MeshOptions, 'geometry'> & { readonly geometry: readonly Shape[] };

/** Trials come in many sizes, and minVol depends on the units. */
export const WITHOUT_MIN_VOL = { minVol: -1e30 };

export function layerOptions(layers: Layers | null, cell: number, firstPatch: string): Partial<TrialOptions> {
  if (!layers) return {};
  const { count, first, growth, isOnAll } = layers;
  return { layers: count, firstLayer: first * cell, growth, ...(!isOnAll && { layersOn: [firstPatch] }) };
}

/** A body must have this volume, in cells. */
const MIN_VOLUME = 2;
/** A projected inside must have this volume over its area, in cells. A cube of three cells has 0.5. */
const MIN_ROOM = 0.5;
/** A zone of a projection must have this volume over the area round it. */
const MIN_PROJECTED_ZONE = 0.1;

/** Returns the options that mesh a trial, or nothing if its parts lie all but wholly under the floor, or its holes have taken one. */
export function optionsOf(trial: Trial): TrialOptions | undefined {
  const { parts, damage, settings } = trial;
  const { method, maxSize, minSize, boxes, layers, closeGaps, scale, far } = settings;
  const shapes = parts.map(shapeOf);
  const domain = domainOf(trial);
  const { volume, area } = measureUnion(shapesOf(trial), domain);
  const geometry = shapes.flatMap((shape, index) => {
    const { vent, isInsideOut } = parts[index];
    const name = `part${index}`;
    if (vent) return withVent(parts[index], vent, name);
    return copiesOf(
      { ...(damage ? damaged(shape, damage) : isInsideOut ? insideOut(shape) : shape), name },
      trial.periodic,
    );
  });
  const zones = (trial.zones?.solids ?? []).map((part, index) => ({ ...shapeOf(part), name: `zone${index}` }));
  const hasObstacle = parts.some(({ isObstacle }) => isObstacle);
  const isAboveFloor = ({ positions }: Shape): boolean =>
    positions.some((value, at) => at % 3 === 2 && value > domain[2]);
  if (volume <= MIN_VOLUME || !geometry.some(isAboveFloor) || geometry.some(({ indices }) => indices.length === 0))
    return undefined;
  // A projection may seal the narrow space that a zone has beside a wall.
  const leastDepth = method === 'project' ? MIN_PROJECTED_ZONE : 0;
  if (zonesDue(trial).some((zone) => zone.volume <= MIN_VOLUME + leastDepth * zone.area)) return undefined;

  const mayProject = damage !== null || method === 'project';
  // A punctured solid has no inside, and a projection needs finer cells in one that is a few cells across.
  const inside = settings.inside && (!mayProject || (!damage?.holes && volume > MIN_ROOM * area));
  const isHalved = mayProject && inside;
  const placed = (bounds: readonly number[]): number[] => bounds.map((bound) => (bound + far) * scale);
  return {
    geometry: [...geometry, ...zones],
    ...zoneOptions(trial, placed),
    // The cut may refuse damage.
    method: damage && method === 'cut' ? 'project' : method,
    inside,
    ...(inside && !mayProject && !hasObstacle && parts.length > 1 && { fluidIn: geometry.map(({ name }) => name) }),
    quality: WITHOUT_MIN_VOL,
    scale,
    translate: placed([0, 0, 0]),
    domain: placed(domain),
    maxSize: maxSize * scale,
    surfaceSize: isHalved ? scale / 2 : scale,
    ...(!trial.detail && { minSize: isHalved ? scale / 2 : minSize * scale }),
    ...(mayProject && !inside && closeGaps !== null && { closeGaps: closeGaps * scale }),
    refineBox: boxes.map(({ low, extent, size }) => ({
      bounds: placed([...low, ...low.map((bound, axis) => bound + extent[axis])]),
      size: size.map((side) => side * scale),
    })),
    ...layerOptions(layers, scale, 'part0'),
  };
}
