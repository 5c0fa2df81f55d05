import { byAxis, type Vector } from '../../../kernels/basic/vector.js';
import { boxCentre, boxHolds, boxSize, grownBox } from '../../../kernels/geometry/box.js';
import type { Reader } from '../../system.js';
import { climb } from '../paint/climb-leaves.js';
import { isEnclosed } from '../paint/enclosure.js';
import type { Seed } from '../paint/index.js';
import { Geometry, type Scene } from '../paint/scene.js';
import type { Sample } from './sample-tree.js';
import { Voxel, VoxelFlood } from './voxel-flood.js';

/** From inside, this share of the rays meet the wall before they are given up. */
const BLOCKED = 0.92;
/** The room round the geometry for the flood to pass, as a share of its size. */
const MARGIN = 0.08;

/** Guesses which leaves the paint will keep: by a coarse flood from the open, and by rays where that has no room. */
export function fluidFinder(world: Reader, scene: Scene, { isInternal }: Seed): (leaf: Sample) => boolean {
  const geometry = new Geometry(world, scene);
  const gap = Math.min(...scene.gaps);
  const { bounds, grid } = scene;
  const region = Array.from(
    grownBox(bounds, Math.max(2.1 * gap, MARGIN * Math.max(...boxSize(bounds)))),
    (bound, index) => (index < 3 ? Math.max(bound, -grid.size[index] / 2) : Math.min(bound, grid.size[index - 3] / 2)),
  );
  const voxels = new VoxelFlood(geometry, region, gap);
  const corners = Array.from({ length: 8 }, (_, corner) => byAxis((axis) => region[axis + 3 * ((corner >> axis) & 1)]));
  const hasOpen = corners.filter((corner) => !boxHolds(bounds, corner) && voxels.floodFrom(corner)).length > 0;

  function isOpen(point: Vector): boolean {
    if (!boxHolds(bounds, point)) return true;
    let state: number = Voxel.blocked;
    if (hasOpen)
      climb(geometry, scene, point, 3 * voxels.size, (place) => (state = voxels.stateAt(place)) !== Voxel.blocked);
    return state === Voxel.blocked ? !isEnclosed(geometry, scene, point, gap, BLOCKED) : state === Voxel.flooded;
  }
  return ({ box }) => isOpen(boxCentre(box)) !== isInternal;
}
