// Bundles src/report/viewer into the script and the style sheet that each report page carries.
import { appendFileSync } from 'node:fs';
import { buildSync } from 'esbuild';
import { licencesOf } from './licences.js';

const SCRIPT = 'dist/viewer/main.js';
const { metafile } = buildSync({
  entryPoints: ['src/report/viewer/main.ts', 'src/report/viewer/style.css'],
  outdir: 'dist/viewer',
  bundle: true,
  minify: true,
  target: 'es2022',
  legalComments: 'none',
  metafile: true,
});

const used = Object.entries(metafile.outputs[SCRIPT].inputs).filter(([, { bytesInOutput }]) => bytesInOutput > 0);
appendFileSync(SCRIPT, licencesOf(used.map(([path]) => path)));
