// This file lists the solids and the sides that the mesher is given, with their names, types and sizes.
import type { MeshCase } from '../../case/schema.js';
import { SIDE_NAMES } from '../../formats/mesh/poly-mesh.js';
import { trianglesOfFaces } from './background.js';
import { Boundaries, ownTypeOf } from './boundaries.js';
import type { Context } from './refinement.js';
import type { Surface, SurfaceRegion } from './surfaces.js';
import type { Part, Wall } from './walls.js';

/** These triangles are of the mesher's solid `own`. */
export interface OwnSolid extends Pick<SurfaceRegion, 'xyz' | 'solid'> {
  readonly own: string;
  readonly surface?: Surface;
}

export class OwnSolids {
  readonly boundaries = new Boundaries();
  readonly all: OwnSolid[] = [];
  /** Each side of a box has the mesher's patch here. Any other background is among the solids. */
  readonly sides: readonly string[];
  /** Each solid has its size here, and so has each patch that a zone's surface becomes. */
  readonly sizes = new Map<string, number>();
  private readonly ofParts = new Map<Part, string>();
  private readonly patterns = new Map<Wall, string>();

  constructor(
    private readonly context: Context,
    walls: readonly Wall[],
    isBox: boolean,
  ) {
    const { background, sizes, levels } = context;
    const sides = isBox ? background.sides! : [];
    const names = background.patches.map((patch, index) => {
      const own = SIDE_NAMES.filter((_, side) => sides[side]?.includes(index));
      const isAsNamed = own.join() === patch.name && sides[SIDE_NAMES.indexOf(patch.name)].length === 1;
      return this.boundaries.add(patch, isAsNamed ? patch.name : undefined).own;
    });
    this.sides = sides.map((patches, side) =>
      patches.length === 1 ? names[patches[0]] : this.boundaries.spare(`side_${SIDE_NAMES[side]}`),
    );
    for (const [index, faces] of background.faces.entries()) {
      if (isBox || faces.length === 0) continue;
      const xyz = trianglesOfFaces(faces);
      this.add({ own: names[index], xyz }, levels.size(0, sizes.at(xyz)));
    }
    for (const wall of walls) this.addWall(wall);
  }

  private add(solid: OwnSolid, size: number): void {
    this.all.push(solid);
    this.sizes.set(solid.own, Math.min(size, this.sizes.get(solid.own) ?? size));
  }

  /** A wall's parts are known by their patches. Those of a zone's surface share the start of their names, so that one pattern finds them. */
  private addWall(wall: Wall): void {
    const { boundaries } = this;
    const { parts, faceType, name, surface } = wall;
    const start = faceType && boundaries.spare(`${name.slice(0, 40)}.zone`);
    if (start) this.patterns.set(wall, parts.length > 1 ? `${start}.*` : start);
    parts.forEach((part, index) => {
      const size = this.context.sizeAt(part, part.least);
      const own = !start ? boundaries.add(part.patch).own : parts.length > 1 ? `${start}.${index}` : start;
      this.ofParts.set(part, own);
      this.add({ own, xyz: part.xyz, solid: part.solid, surface }, size);
      if (start && faceType !== 'internal') for (const side of this.sidesOf(part)) this.sizes.set(side, size);
    });
  }

  /** Returns the two patches that a part of a baffle becomes. */
  sidesOf({ patch }: Part): [string, string] {
    return [this.boundaries.add(patch).own, this.boundaries.add({ ...patch, name: `${patch.name}_slave` }).own];
  }

  solidOf(part: Part): string {
    return this.ofParts.get(part)!;
  }

  patternOf(wall: Wall): string {
    return this.patterns.get(wall)!;
  }

  /** No size is under the surface size but those of single patches, so that hexcut refines nothing of its own accord. */
  options(layered: readonly string[]): Pick<MeshCase, 'patch' | 'surfaceSize' | 'minSize' | 'patchSize'> {
    const { sides, sizes, boundaries } = this;
    const solids = [...new Set(this.all.map(({ own }) => own))];
    const baseSize = this.context.levels.size(0);
    const surfaceSize = solids.length > 0 ? solids.reduce((most, own) => Math.max(most, sizes.get(own)!), 0) : baseSize;
    const patches = new Map(boundaries.all.map(({ own, patch }) => [own, patch]));
    const typeOf = (own: string, otherwise: 'wall' | 'patch'): ReturnType<typeof ownTypeOf> =>
      layered.includes(own) ? 'wall' : patches.has(own) ? ownTypeOf(patches.get(own)!) : otherwise;
    return {
      patch: [
        ...sides
          .map((name, side) => ({ match: SIDE_NAMES[side], name, type: typeOf(name, 'patch') }))
          .filter(({ match, name, type }) => name !== match || type !== 'patch'),
        ...solids.map((match) => ({ match, type: typeOf(match, 'wall') })).filter(({ type }) => type !== 'wall'),
      ],
      surfaceSize,
      minSize: surfaceSize,
      patchSize: [
        ...solids.map((patch) => ({ patch, size: sizes.get(patch)! })).filter(({ size }) => size < surfaceSize),
        // A side with layers would otherwise be refined to suit them.
        ...layered.filter((own) => !sizes.has(own)).map((patch) => ({ patch, size: baseSize })),
      ],
    };
  }
}
