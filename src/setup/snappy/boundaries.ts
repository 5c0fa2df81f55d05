// This file gives the mesher its patches, and keeps what they are to be called in the end.
import { listed, quoted } from '../../base/words.js';
import { InputError } from '../../base/errors.js';
import type { PatchType } from '../../case/patches.js';
import type { MeshCase } from '../../case/schema.js';
import { SIDE_NAMES, type PatchDefinition } from '../../formats/mesh/poly-mesh.js';
import { legalPatchNames } from '../patches.js';
import type { Background } from './background.js';

/** OpenFOAM takes names and types that hexcut's options do not, so the mesher knows a patch by its `own` name. */
export interface Boundary {
  readonly own: string;
  readonly patch: PatchDefinition;
}

/** These are the patches, in the order in which they are to be written. */
export class Boundaries {
  readonly all: Boundary[] = [];
  private readonly byName = new Map<string, Boundary>();
  private readonly taken = new Set(SIDE_NAMES);

  /** Returns a name for the mesher that nothing else has. */
  spare(name: string): string {
    const [legal] = legalPatchNames([name.slice(0, 90)]);
    let own = legal;
    for (let copy = 2; this.taken.has(own); copy++) own = `${legal}_${copy}`;
    this.taken.add(own);
    return own;
  }

  /** Patches of one name are one, which is as the first has it. */
  add(patch: PatchDefinition, own?: string): Boundary {
    const known = this.byName.get(patch.name);
    if (known) return known;
    const boundary = { own: own ?? this.spare(patch.name), patch };
    this.byName.set(patch.name, boundary);
    this.all.push(boundary);
    return boundary;
  }
}

/** Returns the type that the mesher gives a patch. Only a wall among the sides can have layers. */
export const ownTypeOf = ({ type }: PatchDefinition): PatchType =>
  type === 'symmetryPlane' || type === 'symmetry' ? type : /wall/i.test(type) ? 'wall' : 'patch';

const isMatched = ({ type }: PatchDefinition): boolean => type === 'cyclic' || type === 'cyclicSlip';

/** Returns the axes whose sides are a cyclic pair. It refuses the constraints that cut cells cannot meet. */
export function periodicAxesOf({ patches, faces, sides }: Background, file: string): MeshCase['periodic'] {
  const isPair = (axis: number): boolean => {
    const [low, high] = [0, 1].map((end) => sides?.[2 * axis + end] ?? []);
    const isOwn = (patch: number): boolean => sides!.filter((side) => side.includes(patch)).length === 1;
    const both = [...low, ...high];
    return (
      both.length === 2 &&
      both.every(isOwn) &&
      isMatched(patches[low[0]]) &&
      patches[low[0]].partner === patches[high[0]].name
    );
  };
  const axes = [0, 1, 2].filter(isPair);
  const paired = axes.flatMap((axis) => [...sides![2 * axis], ...sides![2 * axis + 1]]);
  const others = patches.filter(
    (patch, index) =>
      faces[index].length > 0 &&
      !paired.includes(index) &&
      (isMatched(patch) || /^(wedge|cyclicACMI)$/.test(patch.type)),
  );
  if (others.length === 0) return axes.map((axis) => (['x', 'y', 'z'] as const)[axis]);
  throw new InputError(
    'boundary',
    `hexcut cannot match the faces of the ${others[0].type} patches ${listed(
      others.map(({ name }) => quoted(name)),
      4,
    )}`,
    {
      file,
      remedy: 'It matches only cyclic patches that are opposite sides of a box. Give others the type cyclicAMI.',
    },
  );
}
