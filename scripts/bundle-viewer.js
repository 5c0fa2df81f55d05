// Bundles src/viewer into the script and the style sheet that each report page carries.
import { appendFileSync, readFileSync } from 'node:fs';
import { buildSync } from 'esbuild';

const SCRIPT = 'dist/viewer/main.js';
const { metafile } = buildSync({
  entryPoints: ['src/viewer/main.ts', 'src/viewer/style.css'],
  outdir: 'dist/viewer',
  bundle: true,
  minify: true,
  target: 'es2022',
  legalComments: 'none',
  metafile: true,
});

// A page is a copy of these packages, so it must have their licences.
const used = Object.entries(metafile.outputs[SCRIPT].inputs).filter(([, { bytesInOutput }]) => bytesInOutput > 0);
for (const folder of new Set(used.flatMap(([path]) => /^.*node_modules\/[^/]+/.exec(path) ?? [])))
  appendFileSync(
    SCRIPT,
    `/* ${folder.split('/').at(-1)}\n\n${readFileSync(`${folder}/LICENSE`, 'utf8').replaceAll('\r', '')}*/\n`,
  );
