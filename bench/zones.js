// Times each kind of zone beside the same geometry meshed as walls.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { ZONED_JOBS } from '../test/support/zoned-jobs.js';
import { inTurns, medianOf, runHexcut } from './measure.js';

export function benchZones(folder) {
  for (const { name, common, zones, walls } of ZONED_JOBS) {
    const works = [zones, walls].map((own, index) => {
      const file = join(folder, `${index}.json`);
      writeFileSync(file, JSON.stringify({ ...common, ...own }));
      return () => runHexcut(['mesh', file, '--threads=2'], join(folder, 'mesh'));
    });
    const [zoned, walled] = inTurns(works).map((runs) => ({
      cells: runs[0].cells,
      rate: Math.round(runs[0].cells / medianOf(runs, 'seconds')),
    }));
    console.log(
      `${name}: ${zoned.cells} cells at ${zoned.rate} a second; as walls ${walled.cells} at ${walled.rate}; ${(zoned.rate / walled.rate).toFixed(2)} times the rate`,
    );
  }
}
