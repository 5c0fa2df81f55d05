// This file gathers the errors and warnings that the report page lists, with their positions.
import type { Position } from '../../base/errors.js';
import { counted, short, whole } from '../../base/words.js';
import { ruleName } from '../quality-warnings.js';
import { FEATURE_ANGLE } from '../../case/values.js';
import type { SolveReport } from '../solve-report.js';
import type { TunnelReport } from '../tunnel-report.js';

/** The facts are as much of a report as there is. */
export type Facts = Partial<SolveReport & Pick<TunnelReport, 'tunnel'>> & { readonly error?: string };

/** Returns the feature angle of a job that `--patch-at` can be added to. */
export const featureAngleOf = ({ command, case: settings }: Facts): number | undefined =>
  command === 'mesh' ? Number(settings?.featureAngle ?? FEATURE_ANGLE) : undefined;

/** This is a line of the page's lists. */
export interface Note {
  /** This is the panel that lists it, and its heading there. */
  readonly panel: 'findings' | 'rules' | 'quality' | 'layers' | 'fidelity';
  readonly group: string;
  readonly text: string;
  readonly position?: Position;
  /** This is how much to show round it, if more than a few cells. */
  readonly radius?: number;
  /** It is known if the note is about one cell or face. */
  readonly cell?: number;
  readonly face?: number;
}

const PLACES_LISTED = 5;
/** This is the radius that is shown round a hole, in its widths. */
const LEAK_VIEW = 2;
const NUMBER = String.raw`(-?\d[\d.]*(?:e[-+]\d+)?)`;
/** A position "in the file" is from before the geometry was placed. */
const POSITION = new RegExp(String.raw`\bat \(${NUMBER}, ${NUMBER}, ${NUMBER}\)(?! in the file)`);

/** Messages give their places as `formatPosition` writes them. */
function positionIn(message: string): Position | undefined {
  const [x, y, z] = POSITION.exec(message)?.slice(1).map(Number) ?? [];
  return Number.isFinite(x + y + z) ? [x, y, z] : undefined;
}

/** If the run has failed, the first note with a position is that of the failure. */
export const hasFailed = ({ error, quality }: Facts): boolean => error !== undefined || !quality?.valid;

export function notesOn({ error, quality, warnings = [], leaks = [], layers, fidelity }: Facts): Note[] {
  const said = (group: string, text: string): Note => {
    const position = positionIn(text);
    const leak = leaks.find((each) =>
      position?.every((value, axis) => Math.abs(value - each.position[axis]) < each.size),
    );
    return { panel: 'findings', group, text, position, radius: leak && LEAK_VIEW * leak.size };
  };
  return [
    ...(error === undefined ? [] : [said('Where it failed', error[0].toUpperCase() + error.slice(1))]),
    ...(quality?.faults ?? []).map(({ kind, count, position }) => ({
      panel: 'findings' as const,
      group: 'Faults',
      text: `${whole(count)} × ${kind}`,
      position,
    })),
    ...warnings.map((warning) => said('Warnings', warning)),
    ...(quality?.breaches ?? []).flatMap((breach) =>
      breach.places.slice(0, PLACES_LISTED).map(({ faces, face, position }) => ({
        panel: 'rules' as const,
        group: `Poor faces: ${ruleName(breach, quality!)}${breach.placeCount > PLACES_LISTED ? `, the largest of ${whole(breach.placeCount)} places` : ''}`,
        text: faces > 1 ? `${counted(faces, 'face')} round face ${face}` : `Face ${face}`,
        position,
        face,
      })),
    ),
    ...leaks.slice(0, 2 * PLACES_LISTED).map(({ size, position }) => ({
      panel: 'fidelity' as const,
      group: 'Leaks',
      text: `A hole about ${short(size, 2)} m wide`,
      position,
      radius: LEAK_VIEW * size,
    })),
    ...(layers?.shortfalls ?? []).slice(0, PLACES_LISTED).map(({ patch, faces, reason, position }) => ({
      panel: 'layers' as const,
      group: 'The largest places that fall short',
      text: `${counted(faces, 'face')} of ${patch}, because of ${reason}`,
      position,
    })),
    ...(fidelity?.worstConcessions ?? []).slice(0, PLACES_LISTED).map(({ distance, position }) => ({
      panel: 'fidelity' as const,
      group: 'Where the wall was moved most',
      text: `By ${short(distance, 3)} m, to keep the cells valid`,
      position,
    })),
  ];
}
