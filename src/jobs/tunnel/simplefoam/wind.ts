// This file gives the neutral atmospheric boundary layer of Richards & Hoxey (1993). The inlet's values are written out,
// because OpenFOAM's own conditions for it differ between releases.
import type { Vector } from '../../../../kernels/basic/vector.js';
import { short } from '../../../base/words.js';
import type { FoamCondition } from '../../../formats/foam/field.js';
import type { FoamDictionary } from '../../../formats/foam/writer.js';
import type { Patch } from '../../../formats/mesh/poly-mesh.js';
import type { Turbulence } from '../../foam-case/fields.js';
import type { TunnelRun } from './fields.js';
import { facesOf, valueOfEach } from './patch-values.js';

const KAPPA = 0.41;
const C_MU = 0.09;
/** Winds are quoted at this height, in metres. */
const SPEED_HEIGHT = 10;
/** A rough wall function has the roughness length z0 if its Ks Cs is this many z0. This is E of the smooth wall's law. */
const SAND_GRAINS = 9.8;

interface Wind {
  /** These are the conditions at the inlet, by field. */
  readonly inlet: Readonly<Record<string, (patch: Patch) => FoamCondition>>;
  /** The run starts from the turbulence at the height of the speed. */
  readonly turbulence: Turbulence;
  /** This is the ground's condition for nut. */
  readonly roughWall: FoamDictionary;
}

export function windOf({ settings, mesh }: Pick<TunnelRun, 'settings' | 'mesh'>): Wind | undefined {
  const { speed, roughness, speedHeight = SPEED_HEIGHT } = settings;
  if (roughness === undefined) return undefined;
  const frictionSpeed = (KAPPA * speed) / Math.log1p(speedHeight / roughness);
  const k = frictionSpeed ** 2 / Math.sqrt(C_MU);
  const nutAt = (height: number): number => KAPPA * frictionSpeed * (height + roughness);
  const profile = (valueAt: (height: number) => number | Vector) => (patch: Patch) =>
    valueOfEach(heightsOf(facesOf(mesh, patch)).map(valueAt));
  return {
    inlet: {
      U: profile((height) => [(frictionSpeed / KAPPA) * Math.log1p(height / roughness), 0, 0]),
      omega: profile((height) => k / nutAt(height)),
      nut: profile(nutAt),
    },
    turbulence: { k, nut: nutAt(speedHeight) },
    roughWall: {
      type: 'nutkRoughWallFunction',
      Ks: `uniform ${short(SAND_GRAINS * roughness, 6)}`,
      Cs: 'uniform 1',
      value: 'uniform 0',
    },
  };
}

/** Returns each face's height over the inlet's lower rim, which follows a terrain. */
function heightsOf(faces: ReturnType<typeof facesOf>): number[] {
  const edges = faces.flatMap(({ corners }) => corners.map((to, at) => [corners.at(at - 1)!, to]));
  const floors = new Map<number, number>();
  function floorAt(y: number): number {
    let floor = Infinity;
    for (const [from, to] of edges)
      if (from[1] <= y !== to[1] <= y)
        floor = Math.min(floor, from[2] + ((y - from[1]) * (to[2] - from[2])) / (to[1] - from[1]));
    floors.set(y, floor);
    return floor;
  }
  return faces.map(({ centre: [, y, z] }) => Math.max(0, z - (floors.get(y) ?? floorAt(y))));
}
