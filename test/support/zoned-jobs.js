// Each job has zones, regions or periodic sides. With `walls` in place of `zones`, the same surfaces are only walls.
import { join } from 'node:path';
import { DATA } from './outside.js';

const inCases = (...files) => files.map((file) => join(DATA, 'cases', file));
const TANK = { geometry: inCases('stirred-tank.stl', 'stirred-tank-zone.stl'), inside: true, surfaceSize: 0.015 };
const BOARD = { geometry: inCases('board.stl'), domain: [-0.05, -0.01, -0.01, 0.2, 0.09, 0.05], surfaceSize: 0.0006 };
const CELL = { geometry: inCases('periodic-cell.stl.gz'), domain: [0, 0, 0, 1, 1, 1], surfaceSize: 0.007 };
const REGIONS = ['air:.05,.04,.02', 'board:.01,.01,.0008', 'chip:.05,.04,.0026', 'sink:.05,.04,.005'];
const OUTSIDE_ZONE = { inside: false, keep: [0.8, 0, 0.7] };

export const ZONED_JOBS = [
  { name: 'a cell zone', common: TANK, zones: { cellZone: 'rotor:zone' }, walls: OUTSIDE_ZONE },
  {
    name: 'a sliding zone',
    common: TANK,
    zones: { cellZone: 'rotor:zone', faceZone: 'rotor:zone:sliding' },
    walls: OUTSIDE_ZONE,
  },
  { name: 'four regions', common: BOARD, zones: { region: REGIONS } },
  {
    name: 'four regions with layers',
    common: { ...BOARD, layers: 3, firstLayer: 0.00005, layersOn: 'sink' },
    zones: { region: REGIONS },
  },
  { name: 'periodic sides', common: CELL, zones: { periodic: 'x,y,z' } },
  { name: 'periodic sides with layers', common: { ...CELL, layers: 3 }, zones: { periodic: 'x,y,z' } },
];
