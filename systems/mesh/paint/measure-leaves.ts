import { Paint, Room } from '../../../components/projection.js';
import { length } from '../../../kernels/basic/vector.js';
import type { System } from '../../system.js';
import { LEAVES, Leaves } from './leaves.js';
import { Geometry, GEOMETRY, ROUGH, type Scene } from './scene.js';

/** A leaf goes if the geometry is within this share of its size (Wang & Srinivasan 2002, step 6). The smoothing makes more room. */
export const TOO_NEAR = 0.1;

/** The clearance that a leaf needs if no ball that fits in it and in the next is to slip through a gap between them. */
export const widthFor = (gap: number, longestSide: number): number => Math.hypot(gap, longestSide) / 2;

/** Finds the leaves that are cut or too near, and how much room the others have. */
export const measureLeaves: System<Scene> = {
  module: import.meta.url,
  name: 'measureLeaves',
  over: Paint,
  chunkSize: 512,
  reads: [...GEOMETRY, ...LEAVES],
  writes: [Paint.room, Paint.clearance],
  prepare(access, scene) {
    const geometry = new Geometry(access, scene);
    const leaves = new Leaves(access, scene.grid);
    const box = new Float64Array(6);
    const rooms = access.write(Paint.room);
    const clearances = access.write(Paint.clearance);
    const { bounds, grid, gaps } = scene;
    const widestGap = Math.max(...gaps);

    function measure(leaf: number): number {
      const centre = leaves.centreOf(leaf);
      const size = leaves.sizeOf(leaf);
      let beyond = 0;
      for (let axis = 0; axis < 3; axis++) {
        const reach = (0.5 + TOO_NEAR) * size[axis];
        const side = (0.5 + 1e-7) * grid.size[axis];
        box[axis] = Math.max(-side, centre[axis] - reach);
        box[axis + 3] = Math.min(side, centre[axis] + reach);
        beyond += Math.max(0, bounds[axis] - centre[axis], centre[axis] - bounds[axis + 3]) ** 2;
      }
      clearances[leaf] = Math.sqrt(beyond);
      if (clearances[leaf] > widestGap + 2 * length(size)) return Room.wide;
      if (geometry.meets(box)) return Room.cut;
      clearances[leaf] = geometry.roughlyNearest(centre);
      if (ROUGH * clearances[leaf] >= widthFor(widestGap, Math.max(...size))) return Room.wide;
      clearances[leaf] = geometry.nearest(centre, clearances[leaf]);
      return clearances[leaf] >= widthFor(gaps[geometry.solid], Math.max(...size)) ? Room.wide : Room.narrow;
    }

    return (begin, end) => {
      for (let leaf = begin; leaf < end; leaf++) rooms[leaf] = measure(leaf);
    };
  },
};
