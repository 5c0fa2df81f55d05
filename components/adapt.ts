import { bytes, defineTable, derived, integers, reals, shortReals, storedAs, type Table } from './table.js';

// These tables outlive a mesh, to size the next one and to start its flow. Boxes are relative to the domain's centre.

/** This is a copy of the mesher's tree. `children` holds the first child and the number of children. */
export const KeptNode = defineTable('keptNode', { box: reals(6), children: integers(2) });

const SIZE_FIELD = { box: reals(6), children: integers(2), finest: reals(3), coarsest: reals(3) };

/**
 * The size field is the last mesh's tree. Each node holds the finest and the coarsest size, along each axis, that any
 * of its leaves is to have.
 */
export const SizeFieldNode = defineTable('guideNode', SIZE_FIELD);

/**
 * The size field that the last mesh was made from is kept, so that this mesh can be made again if the next is too
 * large.
 */
export const PreviousSizeFieldNode = defineTable('previousGuideNode', SIZE_FIELD);

/** Donors are the last mesh's cells, from which the next flow is interpolated. `slope` is the limited gradient. */
export const Donor = defineTable('donor', {
  centre: reals(3),
  /**
   * Each donor is stored as a degenerate triangle, its own id three times, so that the triangle BVH can search points.
   */
  corners: integers(3),
  treeOrder: integers(),
  layer: bytes(),
  state: reals(5),
  slope: shortReals(15),
  turbulence: reals(2),
  /** It is 0 unless the cell is beneath a wall model's forcing point. */
  wallDistance: shortReals(),
});
export const DonorBvhNode = defineTable('donorBvhNode', { bounds: reals(6), range: integers(2) });

export const CARRIED_TABLES: readonly Table[] = [KeptNode, SizeFieldNode, PreviousSizeFieldNode, Donor, DonorBvhNode];

/** Each cell holds the variable that adaptation senses, and its first and second derivatives along x, y and z. */
export const Sensor = defineTable('cell', {
  sensed: derived(reals()),
  slope: derived(reals(3)),
  secondDerivative: storedAs('bend', derived(reals(3))),
});

/** Each row pairs a cell with a leaf of the kept tree that it overlaps. */
export const Overlap = defineTable('overlap', { cell: derived(integers()), node: derived(integers()) });
