// usage: node examples/custom-system.js
import { mesh } from 'hexcut';
import { measureHeights, Mine } from './height-system.js';

const { columns } = await mesh({
  geometry: new URL('rocket.obj', import.meta.url),
  domain: [-1, -1, -1, 2, 1, 1],
  surfaceSize: 0.05,
  systems: [{ ...measureHeights, settings: { level: 0 } }],
});
const heights = columns[Mine.height.name];
console.log(`${heights.filter((height) => height > 0).length} of ${heights.length} cells are above the axis`);
