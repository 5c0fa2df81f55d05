// This file makes the patches of a surface that has none for its openings, and extends them. It changes the soup.
import { identity } from '../../kernels/basic/lists.js';
import { add, cosDegrees, scale, subtract, vectorAt, type Vector } from '../../kernels/basic/vector.js';
import { keepBore } from '../../kernels/surface/bores.js';
import { isAllPaired, NON_MANIFOLD } from '../../kernels/surface/edges.js';
import { directionOut, extended, findBlocked, isEnclosedBy, openingsOf } from '../../kernels/surface/extension.js';
import { findLyingSheets, imprintSheet } from '../../kernels/surface/imprint.js';
import { findOpenEnds, type OpenEnd } from '../../kernels/surface/open-ends.js';
import { keepTriangles } from '../../kernels/surface/select.js';
import { labelSmoothPieces } from '../../kernels/surface/smooth-pieces.js';
import { makeSolids } from '../../kernels/surface/solids.js';
import { cornersOf, queriesOf, type LooseSurface, type Triangles } from '../../kernels/surface/triangles.js';
import { indexSoup, paired, weld } from '../../kernels/surface/weld.js';
import { formatPosition, InputError } from '../base/errors.js';
import { quoted, short } from '../base/words.js';
import type { Soup } from '../formats/surface/soup.js';
import { isRiddled } from './choose-method.js';
import { makePatchTable, type PatchTable, type PickedSolid } from './patch-table.js';
import { findNamed, legalPatchNames, namePatches, placesNamed, type NamedSolid } from './patches.js';
import { NOISE, WELD, type PlacedSoup } from './plan.js';

/** Returns the patches, whose solids the soup's triangles then have. `indexed` is the soup as it comes. */
export function labelSurface(placed: PlacedSoup, indexed: LooseSurface): PatchTable {
  const { soup, settings } = placed;
  const solids = namePatches(soup.solids);
  // A sheet may be the surface of a zone or a region, and is then no part of a wall.
  if (
    !settings.isPlanar &&
    settings.region.length === 0 &&
    solids.length > 1 &&
    !isAllPaired(indexed.twins) &&
    !isRiddled(indexed, NON_MANIFOLD)
  )
    imprintSheets(placed, indexed, ofZones(settings, solids));
  if (settings.capEnds) capEnds(placed, solids);
  const table = makePatchTable(solids, settings, settings.patchAt.length > 0 ? pickPieces(placed, solids) : []);
  if (table.solids.length < solids.length) soup.renumberSolids(table.joinedSolid);
  for (const { patch, length } of settings.extend)
    for (const solid of findNamed(table.solids, patch, 'extend')) extendPatch(placed, table.solids, solid, length);
  return table;
}

/** Returns the solids that zones name as they were read. */
const ofZones = ({ cellZone, faceZone }: PlacedSoup['settings'], solids: readonly NamedSolid[]): Set<number> =>
  new Set([...cellZone, ...faceZone].flatMap(({ solid }) => placesNamed(solids, solid)));

/** Returns the chosen solids of the soup, welded. Each triangle has its place in the soup as its `piece`. */
function weldedPart({ soup, span }: PlacedSoup, isChosen: (solid: number) => boolean = () => true): LooseSurface {
  const all = { ...indexSoup(soup.xyz, soup.solidOfTriangle), piece: identity(soup.count) };
  const isKept = Uint8Array.from(all.solid, (solid) => Number(isChosen(solid)));
  return weld(paired(keepTriangles(all, isKept)), WELD * span);
}

const trianglesOf = (soup: Soup, solid: number): number[] =>
  [...soup.solidOfTriangle.keys()].filter((triangle) => soup.solidOfTriangle[triangle] === solid);

function addTriangles(soup: Soup, solid: number, triangles: readonly (readonly Vector[])[]): void {
  soup.resumeSolid(solid);
  for (const corners of triangles) soup.add(corners.flat());
}

/** A sheet that lies on a wall becomes that part of the wall. A smaller sheet may lie on a larger one. */
function imprintSheets(placed: PlacedSoup, indexed: LooseSurface, leftOut: ReadonlySet<number>): void {
  const { soup, span } = placed;
  const isWall = Uint8Array.from(leftOut.size > 0 ? indexed.solid : [], (solid) => Number(!leftOut.has(solid)));
  const sheets = findLyingSheets(
    leftOut.size > 0 ? paired(keepTriangles(indexed, isWall)) : indexed,
    soup.solids.length,
  );
  const waiting = new Set(sheets.map(({ solid }) => solid));
  for (const sheet of sheets) {
    const wall = weldedPart(placed, (solid) => !waiting.has(solid) && !leftOut.has(solid));
    const own = compacted(weldedPart(placed, (solid) => solid === sheet.solid));
    const { replaced, triangles } = imprintSheet(wall, own, sheet, NOISE * span);
    waiting.delete(sheet.solid);
    if (!triangles.some(({ solid }) => solid === sheet.solid)) continue;
    const gone = [...replaced.map((triangle) => wall.piece[triangle]), ...trianglesOf(soup, sheet.solid)];
    soup.remove(gone.toSorted((a, b) => a - b));
    for (const { corners, solid } of triangles) addTriangles(soup, solid, [corners]);
  }
}

/** Leaves out the vertices that no triangle has. */
const compacted = (surface: Triangles): LooseSurface =>
  indexSoup(
    Float64Array.from([...surface.triangles].flatMap((vertex) => vectorAt(surface.xyz, vertex))),
    surface.solid,
  );

function capEnds(placed: PlacedSoup, solids: NamedSolid[]): void {
  const { soup, file } = placed;
  const welded = weldedPart(placed);
  const found = findOpenEnds(welded);
  const ends = found.length > 0 ? found : endsOfBore(placed, welded);
  if (ends.length === 0)
    throw new InputError('option', 'capEnds: the surface has no open end', {
      file,
      remedy: 'If its ends are already closed, name them with --patch-at. "hexcut inspect" lists the points to give.',
    });
  const names = legalPatchNames([...solids.map(({ patch }) => patch), ...ends.map((_, index) => `cap${index}`)]);
  ends.forEach(({ cap, collars }, index) => {
    addTriangles(soup, solids.push({ name: `cap${index}`, patch: names[solids.length], type: 'patch' }) - 1, cap);
    for (const { solid, triangles } of collars) addTriangles(soup, solid, triangles);
  });
}

/** Returns the bore of a solid that `capEnds` would mesh, with its ends. */
export function findBore(
  welded: LooseSurface,
  span: number,
  isInside: boolean,
  keep?: Vector,
): { bore: ReturnType<typeof keepBore>; ends: OpenEnd[] } {
  const bore = isInside || keep ? keepBore(makeSolids(welded, WELD * span).parts, keep) : undefined;
  return { bore, ends: bore ? findOpenEnds(paired(bore)) : [] };
}

/** If the surface is a pipe with a thick wall, this leaves only its bore in the soup, and returns the bore's ends. */
function endsOfBore({ soup, settings, span, keep }: PlacedSoup, welded: LooseSurface): OpenEnd[] {
  const { bore, ends } = findBore(welded, span, settings.inside, keep);
  if (!bore || ends.length === 0) return [];
  soup.remove([...identity(soup.count)]);
  bore.solid.forEach(
    (solid, triangle) => bore.isCap[triangle] || addTriangles(soup, solid, [cornersOf(bore, triangle)]),
  );
  soup.warnings.push(
    `The surface is a solid with a bore through it. The bore is meshed, with its ${ends.length} ends capped, and the rest is left out.${keep ? '' : ' Use --keep to choose another bore.'}`,
  );
  return ends;
}

/** Makes a solid of the smooth piece nearest each point of `patchAt`, unless it is a whole solid already. */
function pickPieces(placed: PlacedSoup, solids: NamedSolid[]): PickedSolid[] {
  const { soup, settings, origin, file } = placed;
  if (soup.count === 0)
    throw new InputError('option', 'patchAt: the geometry has no triangles', {
      file,
      remedy: 'Name its shapes with --patch.',
    });
  const surface = weldedPart(placed);
  const { labels } = labelSmoothPieces(surface, cosDegrees(settings.featureAngle));
  const queries = queriesOf(surface);
  const owners = surface.solid.slice();
  const picks = new Map<number, PickedSolid>();
  for (const { at, name, type } of settings.patchAt) {
    const { triangle } = queries.nearest(subtract(vectorAt(at, 0), origin))!;
    const label = labels[triangle];
    const earlier = picks.get(label);
    if (earlier && earlier.name !== name)
      throw new InputError('option', `patchAt: ${earlier.name} and ${name} are on one smooth piece of the surface`, {
        position: vectorAt(at, 0),
        remedy:
          'Check the points, or part the piece with a smaller --feature-angle. "hexcut inspect" lists the pieces.',
      });
    const owner = owners[triangle];
    const isWhole = owners.every((each, other) => each !== owner || labels[other] === label);
    // A solid's other pieces keep its name, so this one is known only by its new name.
    const solid = isWhole ? owner : solids.push({ name, patch: '', type: solids[owner].type }) - 1;
    labels.forEach((each, other) => {
      if (each === label && !isWhole) soup.setSolid(surface.piece[other], (owners[other] = solid));
    });
    picks.set(label, { solid, name, type });
  }
  return [...picks.values()];
}

function extendPatch(placed: PlacedSoup, solids: readonly NamedSolid[], solid: number, length: number): void {
  const { soup, settings, keep, origin } = placed;
  const name = quoted(solids[solid].patch);
  const whole = queriesOf(weldedPart(placed));
  const others = weldedPart(placed, (each) => each !== solid);
  const walls = queriesOf(others);
  const openings = openingsOf(weldedPart(placed, (each) => each === solid));
  const isInternal = settings.inside || (keep !== undefined && isEnclosedBy(whole, keep));
  soup.remove(trianglesOf(soup, solid));
  for (const opening of openings) {
    if (!opening.normal || others.solid.length === 0)
      throw new InputError('option', `extend: ${name} is no flat opening in a wall`, {
        remedy: 'Give the opening a patch of its own, with --cap-ends or --patch-at, and extend that.',
      });
    const step = scale(directionOut(whole, opening, opening.normal, isInternal), length);
    const blocked = findBlocked(whole, opening, step);
    if (blocked)
      throw new InputError(
        'option',
        `extend: ${short(length)} beyond ${name}, from ${formatPosition(add(blocked, origin))}, runs into the surface`,
        { remedy: 'Give a shorter length. It is in metres, after --scale.' },
      );
    const extension = extended(opening, step);
    addTriangles(soup, solid, extension.end);
    for (const { from, triangles } of extension.walls)
      addTriangles(soup, others.solid[walls.nearest(from)!.triangle], triangles);
  }
}
