import { leastBy } from '../../kernels/basic/lists.js';
import type { Grid } from '../../kernels/geometry/grid.js';
import type { LayerSpec } from '../../kernels/geometry/layer-stack.js';
import { flattestRatio } from '../../kernels/geometry/quality-rules.js';
import type { FlatRequest } from '../../systems/mesh/quality/breaches.js';
import { rulesOf } from '../case/quality.js';
import type { MeshCase } from '../case/schema.js';
import { cellExtent } from './sizes.js';

export interface Wall {
  readonly patch: string;
  readonly size: number;
  readonly layers: LayerSpec;
}

/** Finds the layers and the cell sizes that are too flat for minDeterminant. */
export function flatRequestOf(settings: MeshCase, grid: Grid, walls: readonly Wall[]): FlatRequest {
  if (grid.isPlanar) return {};
  const ratio = flattestRatio(rulesOf(settings).minDeterminant);
  const base = cellExtent(grid, Infinity);
  const prisms = walls
    .filter(({ layers }) => layers.layers > 0)
    .map(({ patch, size, layers }) => ({ patch, thickness: layers.first, width: Math.max(...cellExtent(grid, size)) }))
    .filter(({ thickness, width }) => width > ratio * thickness);
  // A cell is made thin along one axis by itself only where the sizes differ by axis.
  const thinnest = (key: 'refineBox' | 'normalSize' | 'domain', size: number): NonNullable<FlatRequest['boxes']> => ({
    key,
    thickness: Math.min(...cellExtent(grid, size)),
  });
  const boxes = [
    thinnest('domain', Infinity),
    ...(settings.normalSize === undefined ? [] : [thinnest('normalSize', settings.normalSize)]),
    ...settings.refineBox
      .filter(({ size }) => Math.min(...size) < Math.max(...size))
      .map(({ size }) => thinnest('refineBox', Math.min(...size))),
  ].filter(({ thickness }) => Math.max(...base) > ratio * thickness);
  return {
    prisms: leastBy(prisms, ({ thickness, width }) => thickness / width),
    boxes: leastBy(boxes, ({ thickness }) => thickness),
  };
}
