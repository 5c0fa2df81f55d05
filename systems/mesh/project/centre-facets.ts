import { BoundaryFace } from '../../../components/order.js';
import { Facet, Ray } from '../../../components/projection.js';
import type { Column } from '../../../components/table.js';
import type { System } from '../../system.js';
import { Front, FRONT } from './front.js';

const centring = (name: string, corners: Column<Float64Array>, centres: Column<Float64Array>): System => ({
  module: import.meta.url,
  name,
  over: BoundaryFace,
  chunkSize: 16384,
  reads: [...FRONT, corners],
  writes: [centres],
  prepare(access) {
    const front = new Front(access);
    const places = access.read(corners);
    const means = access.write(centres);
    return (begin, end) => {
      for (let row = begin; row < end; row++) if (front.isFacet(row)) front.average(row, places, means);
    };
  },
});

export const centreTops = centring('centreTops', Ray.top, Facet.topCentre);
export const centreFeet = centring('centreFeet', Ray.foot, Facet.footCentre);
