import { existsSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import * as z from 'zod';
import { InputError } from '../../base/errors.js';
import { ARROW } from '../../base/output-folder.js';
import { writeOne } from '../../base/staging.js';
import { parseWith } from '../../case/parse.js';
import { rulesOf } from '../../case/quality.js';
import { meshCase } from '../../case/schema.js';
import { readMesh } from '../../formats/read-mesh.js';
import { PAGE_FILE, pageFile } from '../../report/page/document.js';
import { drawMesh, slicesFor, titleOf } from '../../report/page/draw-mesh.js';
import { earlierFacts, earlierLimits, isOwnPage, showsFlow, withEarlierFields } from '../../report/page/earlier.js';
import { fieldsOfMesh } from '../../report/page/fields.js';
import { reportCheck, type CheckReport } from '../../report/report.js';
import { host } from '../../runtime/host.js';
import { withWorld } from '../../runtime/scheduler.js';

const { output, slice, quality, threads, force } = meshCase.shape;
export const viewCase = z.strictObject({
  output: output.describe('the file to write (DIR/report.html)'),
  slice,
  quality,
  threads,
  force: force.describe("replace a file that is not hexcut's page of a mesh"),
});
export type ViewOptions = z.input<typeof viewCase>;

/** This is what `hexcut view --json` prints. */
export interface ViewReport extends CheckReport {
  /** This is the file that was written. */
  readonly page: string;
}

/** Returns the folder itself; or if it holds only a failed run, that. */
function caseIn(folder: string): string {
  const failed = join(folder, 'failed');
  if (['constant', ARROW].some((name) => existsSync(join(folder, name))) || !existsSync(join(failed, 'report.json')))
    return folder;
  if (['constant', 'surface.csv'].some((name) => existsSync(join(failed, name)))) return failed;
  throw new InputError('no-mesh', 'holds a run that failed before it had a mesh', {
    file: folder,
    remedy: `Open ${join(failed, existsSync(join(failed, PAGE_FILE)) ? PAGE_FILE : 'report.json')}.`,
  });
}

function requireReplaceable(file: string, isForced: boolean): void {
  if (!existsSync(file)) return;
  if (!statSync(file).isFile())
    throw new InputError('output', 'is not a file', { file, remedy: 'Give -o a file name.' });
  if (isForced) return;
  const page = readFileSync(file);
  const objection = !isOwnPage(page)
    ? "is not hexcut's page"
    : showsFlow(page) && 'shows a flow, which this page of the mesh would not';
  if (objection)
    throw new InputError('output-exists', `already exists and ${objection}`, {
      file,
      remedy: 'Choose another file with -o, or add --force to replace it.',
    });
}

export async function view(given: string, options: ViewOptions = {}): Promise<ViewReport> {
  const settings = parseWith(viewCase, 'view', options);
  const folder = caseIn(given);
  const mesh = await readMesh(folder);
  const page = settings.output ?? join(folder, PAGE_FILE);
  if (mesh.owner.length === mesh.neighbour.length)
    throw new InputError('no-mesh', 'has a mesh with no boundary', {
      file: folder,
      remedy: 'Run "hexcut check" on it.',
    });
  requireReplaceable(page, settings.force);
  return withWorld(settings.threads, async (world) => {
    const checked = await reportCheck(
      world,
      mesh,
      rulesOf({ quality: { ...earlierLimits(folder), ...settings.quality } }),
    );
    const facts = { ...earlierFacts(folder, checked), ...checked };
    const slices = slicesFor(facts, settings.slice);
    const picture = await drawMesh(world, {
      mesh,
      facts,
      slices,
      wallFields: () => fieldsOfMesh(world, mesh, facts),
    });
    await host().beginWriting?.();
    writeOne(page, pageFile(titleOf(facts, folder), facts, withEarlierFields(folder, picture)));
    return { ...checked, page };
  });
}
