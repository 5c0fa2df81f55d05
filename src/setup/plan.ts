import { add, subtract, vectorAt, type Vector } from '../../kernels/basic/vector.js';
import { boxHolds, boxSize } from '../../kernels/geometry/box.js';
import type { Grid } from '../../kernels/geometry/grid.js';
import type { Triangles } from '../../kernels/surface/triangles.js';
import type { AuditPlan } from '../../systems/mesh/audit/index.js';
import type { LayerPlan } from '../../systems/mesh/layers/bases.js';
import type { Placement } from '../../systems/mesh/order/renumber.js';
import type { FlatRequest } from '../../systems/mesh/quality/breaches.js';
import type { LevelPlan } from '../../systems/mesh/refine/by-levels.js';
import type { Sizing } from '../../systems/mesh/refine/sizing.js';
import type { RepairPlan } from '../../systems/mesh/repair/face-penalties.js';
import type { Geometry } from '../../systems/scene.js';
import type { Reader } from '../../systems/system.js';
import { formatPosition, InputError } from '../base/errors.js';
import type { MeshCase } from '../case/schema.js';
import type { PatchDefinition } from '../formats/mesh/poly-mesh.js';
import { labelOfAll } from '../formats/surface/index.js';
import type { Soup } from '../formats/surface/soup.js';
import type { AskedStack, YPlusBasis } from './layers.js';
import type { PatchTable } from './patch-table.js';
import type { NamedSolid } from './patches.js';
import { centreAgain, placeGeometry, type Placing } from './place-geometry.js';
import type { MeshRequest } from './request.js';
import type { Sizes } from './sizes.js';
import type { ZonePlan } from './zone-plan.js';
import type { Zoning } from './separate-zones.js';

/** Cracks under this share of the geometry's size are welded. */
export const WELD = 1e-6;
/** This is the overlap given to touching parts, as a share of the geometry's size. */
export const CONTACT = 2e-7;
/** A float32 file is rounded by this share of the geometry's size. */
export const NOISE = 2e-6;

/** This is the geometry where it stands, and the case. */
export interface PlacedSoup extends Placing {
  readonly soup: Soup;
  readonly settings: MeshRequest;
  /** Messages name the geometry by this. */
  readonly file: string;
  /** This is the geometry's longest side. */
  readonly span: number;
  readonly keep?: Vector;
}

/** This is the geometry and the case, before a method is chosen. */
export interface PlacedGeometry extends PlacedSoup {
  /** The soup's triangles and entities have the solids of this table. */
  readonly table: PatchTable;
  /** These surfaces have been taken out of the soup. */
  readonly zoning?: Zoning;
}

/** This is what the stages of either method need to know. Positions are relative to `placement.origin`. */
/** An earlier try at the mesh left holes in these balls. There, no cell is to be divided at an interface, or no layer is to stand. */
export interface Spots {
  readonly kind: 'whole' | 'bare';
  readonly balls: readonly number[];
}

export interface Plan {
  readonly placement: Placement;
  readonly sizing: Sizing;
  readonly sizes: Sizes;
  readonly repair: RepairPlan;
  readonly flatRequest: FlatRequest;
  /** It is true if the wall's cells are coarser than asked, for a flow to start on. */
  readonly isCoarsened?: boolean;
  readonly hasUnaskedLayers?: boolean;
  /** It is undefined if no patch has any. */
  readonly layers?: LayerPlan;
  /** They are given for each row of `patches`, unless tanh spacing sets the thickness. */
  readonly stacks?: readonly AskedStack[];
  readonly yPlus?: YPlusBasis;
  /** These patches look like a ground under the body. They are found only where the body's own length is needed. */
  readonly groundPatches?: readonly string[];
  readonly keep?: Vector;
  readonly solids: readonly NamedSolid[];
  /** These are the solids as they were read, before any were joined. */
  readonly givenSolids: readonly NamedSolid[];
  /** Each solid has the name of its patch here. */
  readonly patchNames: readonly string[];
  /** `BoundaryFace.patch` is a row of this table. */
  readonly patches: readonly PatchDefinition[];
  readonly wall: Triangles;
  readonly zones?: ZonePlan;
  readonly levels?: LevelPlan;
  readonly spots?: readonly Spots[];
  readonly audit: AuditPlan;
  readonly surface: {
    readonly triangles: number;
    readonly openEdges: number;
    readonly area: number;
    readonly volume?: number;
  };
  readonly warnings: readonly string[];
}

export function placeInDomain(world: Reader, soup: Soup, settings: MeshRequest): PlacedSoup {
  return withPlacing(soup, settings, placeGeometry(world, soup, settings));
}

/** Places the soup again, after triangles have been added to it or removed. */
export const placedAgain = (placed: PlacedSoup): PlacedSoup =>
  withPlacing(placed.soup, placed.settings, centreAgain(placed.soup, placed, placed.settings.domain !== undefined));

function withPlacing(soup: Soup, settings: MeshRequest, placing: Placing): PlacedSoup {
  const file = labelOfAll(settings.geometry);
  if (placing.isEndless && !settings.domain)
    throw new InputError('domain', 'the geometry has no end', { file, remedy: 'Give --domain.' });
  const [ofGeometry, ofDomain] = [placing.bounds, settings.domain].map((box) => (box ? Math.max(...boxSize(box)) : 0));
  const span = placing.isEndless || (ofGeometry <= 0 && soup.count === 0) ? Math.max(ofGeometry, ofDomain) : ofGeometry;
  if (!(span > 1e-30 && span < 1e30))
    throw new InputError('size', `the geometry is ${span} across`, { file, remedy: 'Check the file and --scale.' });
  if (settings.domain) requireKeepIn(settings.domain, settings);
  return {
    ...placing,
    soup,
    settings,
    file,
    span,
    keep: settings.keep && subtract(vectorAt(settings.keep, 0), placing.origin),
  };
}

export function requireKeepIn(domain: readonly number[], { keep, domain: given }: MeshCase): void {
  if (!keep || boxHolds(domain, vectorAt(keep, 0))) return;
  const [low, high] = [0, 1].map((corner) => formatPosition(vectorAt(domain, corner)));
  throw new InputError('keep', 'the point to keep is outside the domain', {
    position: vectorAt(keep, 0),
    remedy: `Give --keep a point in the fluid, between ${low} and ${high}, or give ${given ? 'a larger ' : ''}--domain.`,
  });
}

export const boxOf = ({ size }: Grid): Float64Array =>
  Float64Array.of(...size.map((side) => -side / 2), ...size.map((side) => side / 2));

/** Refuses a domain that misses the geometry, and a point to keep that is on it. The geometry must have been loaded. */
export function requireWallInDomain(
  geometry: Geometry,
  grid: Grid,
  { bounds, origin, keep, span, file, soup }: PlacedGeometry,
): void {
  if (soup.count + soup.entities.length === 0) return;
  if (!geometry.meets(boxOf(grid))) {
    const [low, high] = [0, 1].map((corner) => formatPosition(add(vectorAt(bounds, corner), origin)));
    throw new InputError(
      'domain',
      `the surface${bounds[0] <= bounds[3] ? `, from ${low} to ${high},` : ''} does not meet the domain`,
      {
        file,
        remedy: 'Check --domain, --scale and --translate.',
      },
    );
  }
  if (keep && geometry.nearest(keep) < NOISE * span) {
    throw new InputError('keep', 'the point to keep is on the wall', {
      position: add(keep, origin),
      remedy: 'Move --keep into the fluid.',
    });
  }
}
