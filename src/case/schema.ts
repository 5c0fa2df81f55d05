import * as z from 'zod';
import { isKnownEncoding } from '../base/text.js';
import { blockFaces, feature, refinedSource, wallEntity } from './geometry.js';
import { extension, patchAt, patchGroup, patchRule } from './patches.js';
import { limitedBox, refinedBends, refinedRegion } from './refinement.js';
import { quality } from './quality.js';
import {
  atLeastZero,
  box,
  commas,
  count,
  curve,
  duration,
  FEATURE_ANGLE,
  fileBytes,
  flag,
  format,
  FORMAT_NAMES,
  growth,
  layerCount,
  list,
  many,
  orText,
  ownSystem,
  pair,
  patchLayers,
  patchLayersFromText,
  patchSize,
  point,
  refinedBand,
  refinedBox,
  repeatable,
  rotation,
  size,
  slice,
  triangles,
} from './values.js';
import { cellZone, faceZone, periodicAxes, region, rotationalPair } from './zones.js';

const MAX_SUBDOMAINS = 8192;
const CODE_PAGE = 'expected a code page, such as windows-1251, gbk or shift_jis';

/** The library makes a path of a file's URL before this sees it. */
const path: z.ZodType<string, string | URL> = z.string();

export const meshCase = z.strictObject(
  {
    geometry: many(
      z.union([path, triangles, wallEntity, fileBytes, curve], {
        error: 'expected a surface file, its bytes, triangles or a curve',
      }),
    ).refine((files) => files.length > 0, { error: 'expected a surface file' }),
    output: z
      .string({ error: 'expected a folder' })
      .min(1, { error: 'expected a folder' })
      .optional()
      .describe('the folder to write'),
    method: z
      .enum(['auto', 'cut', 'project'], { error: 'expected auto, cut or project' })
      .default('auto')
      .describe('cut, project, or auto: cut if the surface allows it (auto)'),
    domain: box.optional().describe('x0,y0,z0,x1,y1,z1: the box to mesh'),
    keep: point.optional().describe('x,y,z: a point in the fluid'),
    inside: flag.default(false).describe('mesh the inside of the surface'),
    fluidIn: orText(z.array(z.string(), { error: 'expected patch names' }), commas)
      .optional()
      .describe('PATCH,...: with --inside, parts that hold fluid and are no obstacles'),
    patch: many(patchRule)
      .default([])
      .meta(repeatable('MATCH:NAME[:TYPE]: renames, joins or types solids and sides of the domain')),
    patchAt: many(patchAt)
      .default([])
      .meta(repeatable('x,y,z:NAME[:TYPE]: names the smooth piece of surface, or the cap, nearest a point')),
    patchGroup: many(patchGroup).default([]).meta(repeatable('GROUP:MATCH: puts patches in a group')),
    capEnds: flag.default(false).describe('close each open end with a patch: cap0, cap1 and so on, the largest first'),
    extend: many(extension).default([]).meta(repeatable('PATCH:LENGTH: adds a straight length to an inlet or outlet')),
    cellZone: many(cellZone)
      .default([])
      .meta(repeatable('NAME:SOLID: the cells within a closed solid or shape, which is then no wall')),
    faceZone: many(faceZone)
      .default([])
      .meta(repeatable('NAME:SOLID[:internal|baffle|sliding]: the faces on a solid or a sheet')),
    region: many(region)
      .default([])
      .meta(repeatable('NAME:x,y,z: meshes the region that holds a point, as a cell zone')),
    periodic: periodicAxes.default([]).describe('x,y,z: the axes whose two sides of the domain are a cyclic pair'),
    rotational: many(rotationalPair)
      .default([])
      .meta(repeatable('A,B:x,y,z:ax,ay,az: two patches that a turn about an axis lays on each other')),
    maxSize: size.optional().describe('the largest cell size'),
    baseCells: list(3, 'nx,ny,nz', count)
      .optional()
      .describe('nx,ny,nz: the base cells along each side of the domain, whose shape the finer cells keep'),
    surfaceSize: size.optional().describe('the cell size at the wall'),
    normalSize: size.optional().describe("the cell size along the wall's normal (the surface size)"),
    minSize: size.optional().describe('the size down to which curvature, features and gaps refine'),
    patchSize: many(orText(patchSize, pair('patch', 'size')))
      .default([])
      .meta(repeatable('PATCH:h: the surface size of one patch')),
    refineBox: many(orText(refinedBox, pair('bounds', 'size')))
      .default([])
      .meta(repeatable('x0,y0,z0,x1,y1,z1:hx,hy,hz: cell sizes in a box')),
    refineDistance: many(orText(refinedBand, pair('distance', 'size')))
      .default([])
      .meta(repeatable('d:h: the cell size within d of the wall')),
    refineSource: many(refinedSource)
      .default([])
      .meta(repeatable('x,y,z[:x,y,z...]:d:h: the cell size within d of a point or line')),
    refineRegion: many(refinedRegion)
      .optional()
      .meta(repeatable('FILE:inside|outside|d:h: the cell size in, out of or within d of a surface that is no wall')),
    refineBends: many(refinedBends)
      .optional()
      .meta(repeatable('PATCH:DEGREES:h: the cell size where a patch turns by more than this within a cell')),
    limitBox: many(limitedBox).optional().meta(repeatable('x0,y0,z0,x1,y1,z1:h: the least cell size in a box')),
    background: z
      .string({ error: 'expected a folder' })
      .optional()
      .describe('an OpenFOAM case whose cell sizes are to be followed'),
    cellsBetweenLevels: count
      .optional()
      .describe('the fewest cells of each size between a finer and a coarser one (1)'),
    bufferCells: atLeastZero.default(2).describe('cells of each size around the wall before the next size (2)'),
    curvature: atLeastZero
      .default(0.1)
      .describe('the largest share of the radius of curvature in a cell; 0 for off (0.1)'),
    curvatureSize: size.optional().describe('the size down to which curvature refines (the least size)'),
    gapCells: atLeastZero.default(3).describe('cells wanted across a gap; 0 for off (3)'),
    gapSize: size.optional().describe('the size down to which gaps refine (the least size)'),
    gapSide: z
      .enum(['inside', 'outside'], { error: 'expected inside or outside' })
      .optional()
      .describe('inside or outside: where a projection looks for gaps, by the way that the triangles face (both)'),
    featureAngle: size
      .refine((angle) => angle < 180, { error: 'expected under 180 degrees' })
      .default(FEATURE_ANGLE)
      .describe('degrees between normals that make an edge sharp (30)'),
    feature: many(feature)
      .default([])
      .meta(repeatable('x,y,z[:x,y,z...]: a corner or an edge for a projected wall to follow')),
    closeGaps: size.optional().describe('seal holes and gaps up to this width, by projection (the surface size)'),
    closeHoles: size.optional().describe('put flat walls on holes up to this width, and leave the gaps between parts'),
    layers: layerCount.default(0).describe('layers of prisms on the walls (0)'),
    firstLayer: size.optional().describe('the thickness of the layer on the wall'),
    lastLayer: size
      .optional()
      .describe("the outer layer's thickness over the size of the cell there, in place of --first-layer"),
    growth: growth.default(1.2).describe("each layer's thickness over the last's (1.2)"),
    spacing: z
      .enum(['geometric', 'tanh'], { error: 'expected geometric or tanh' })
      .default('geometric')
      .describe('geometric, or tanh: layers that fill the projected layer (geometric)'),
    layersOn: orText(z.array(z.string(), { error: 'expected patch names' }), commas)
      .optional()
      .describe('PATCH,...: the patches that get layers (all walls)'),
    patchLayers: many(orText(patchLayers, patchLayersFromText))
      .default([])
      .meta(repeatable('PATCH:N,t,r: layers, first thickness and growth of one patch')),
    yPlus: size.optional().describe('sets the first layer from this y+, with --speed and --nu'),
    speed: size.optional().describe('the flow speed, for --y-plus'),
    length: size.optional().describe("the length in the Reynolds number, for --y-plus (the body's)"),
    nu: size.optional().describe('the kinematic viscosity, for --y-plus'),
    quality: quality
      .default({})
      .meta(repeatable("KEY=VALUE: a limit of OpenFOAM's meshQualityDict, such as maxNonOrtho=60")),
    strict: flag.default(false).describe('refuse a mesh in which a face breaks a quality rule'),
    castellate: flag
      .optional()
      .describe('leave the wall in steps: keep the whole cells that --keep reaches, and cut none'),
    tessellate: flag.optional().describe('make triangles of boxes, spheres and cylinders, so that they can be cut'),
    blockFaces: blockFaces
      .optional()
      .describe('[BLOCK:]FACE,...: the faces of a PLOT3D volume grid that are the surface, as 1:jMin, or all'),
    cadFaces: flag.optional().describe('make a patch of each named or coloured face of a STEP or IGES file'),
    cadTolerance: size
      .optional()
      .describe('how far triangles may be from a STEP or IGES face, in metres before --scale (0.02 % of the model)'),
    encoding: z
      .string({ error: CODE_PAGE })
      .refine(isKnownEncoding, { error: CODE_PAGE })
      .optional()
      .describe('the code page of text that is not Unicode (windows-1252)'),
    scale: size.default(1).describe('multiplies the geometry, first'),
    rotate: many(orText(rotation, pair('axis', 'degrees')))
      .default([])
      .meta(repeatable('AXIS:DEGREES: turns the geometry about the origin, second')),
    translate: point.default([0, 0, 0]).describe('x,y,z: moves the geometry, last'),
    format: orText(z.array(format).min(1), commas).default(['foam']).describe(`any of ${FORMAT_NAMES.join()} (foam)`),
    ascii: flag.default(false).describe('write the polyMesh as text'),
    decompose: count
      .refine((subdomains) => subdomains <= MAX_SUBDOMAINS, { error: `expected at most ${MAX_SUBDOMAINS}` })
      .optional()
      .describe('also write the case as this many processor folders, for a parallel run'),
    page: flag.default(true).describe('write report.html'),
    slice: many(orText(slice, (text) => pair('axis', 'at')(text.replace('=', ':'))))
      .default([])
      .meta(repeatable('AXIS:POSITION: one more slice for report.html')),
    systems: many(ownSystem).default([]),
    checkpoint: flag.default(false).describe('save the state after each stage, in DIR/checkpoints'),
    checkpointEvery: duration.optional().describe('the same, but at most once in this time, as 90, 10m or 2h'),
    resume: flag.default(false).describe('go on from the last checkpoint, if there is one, and save more'),
    maxCells: count.optional().describe('refuse a mesh larger than this'),
    dryRun: flag.default(false).describe('estimate the cells and the memory, and write nothing'),
    threads: count
      .refine((threads) => threads <= 1024, { error: 'expected at most 1024' })
      .optional()
      .describe('threads to use (all cores)'),
    force: flag.default(false).describe("replace hexcut's own files in an existing folder"),
  },
  { error: 'expected keys and values' },
);

/** This is what `mesh()` takes, and what a case file holds. */
export type MeshOptions = Omit<z.input<typeof meshCase>, 'dryRun'>;
export type MeshCase = z.output<typeof meshCase>;
