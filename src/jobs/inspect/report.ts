import type { Position } from '../../base/errors.js';
import type { CaseRecord } from '../../case/record.js';
import type { NamedSolid } from '../../setup/patches.js';
import type { Sizes } from '../../setup/sizes.js';

/** This is faulty edges that touch each other. */
export interface EdgePlace {
  readonly edges: number;
  readonly length: number;
  /** This is a point on them. */
  readonly position: Position;
  readonly bounds: readonly number[];
}

export interface EdgePlaces {
  readonly count: number;
  readonly longest: readonly EdgePlace[];
}

export interface EdgeFindings {
  /** This counts the open edges where only equal points count as one. */
  readonly openEdges: number;
  readonly nonManifoldEdges: number;
  /** These are left when the finest cracks have been welded. `openPlaces` and `largestGap` are of these. */
  readonly openEdgesWelded: number;
  readonly openPlaces: EdgePlaces;
  readonly nonManifoldPlaces: EdgePlaces;
  readonly largestGap: { readonly width: number; readonly position: Position } | null;
}

export interface ElementReport {
  readonly name: string;
  readonly points: number;
  readonly chord: number;
  readonly area: number;
  readonly leadingEdge: readonly [number, number];
  readonly trailingEdge: readonly [number, number];
}

/** This is what `hexcut inspect --json` prints. docs/formats.md explains each field. */
export interface InspectReport extends EdgeFindings {
  /** It names the formats of all the files, each once. */
  readonly format: string;
  readonly files: readonly { readonly file: string; readonly format: string; readonly triangles: number }[];
  readonly triangles: number;
  readonly solids: readonly (NamedSolid & { readonly triangles: number; readonly area: number })[];
  /** A 2D section has these. */
  readonly elements: readonly ElementReport[];
  /** They are x0, y0, z0, x1, y1, z1; or null if there are only analytic shapes. */
  readonly bounds: readonly number[] | null;
  readonly area: number;
  /** This is the signed sum over the triangles, before any repair. */
  readonly volume: number;
  /** These four are what `mesh` would choose. They are absent if it would refuse, and for the case of a ship or a solve. */
  readonly method?: 'cut' | 'project';
  readonly methodReason?: string;
  readonly domain?: readonly number[];
  readonly sizes?: Sizes;
  /** This says why `mesh` would refuse. */
  readonly refusal?: string;
  readonly warnings: readonly string[];
  readonly seconds: Readonly<Record<string, number>>;
}

/** This is what `hexcut inspect --json` prints for a manifest. */
export interface ManifestReport {
  readonly format: string;
  readonly jobs: readonly {
    readonly name: string;
    readonly line: number;
    /** As its report would have them. A row whose keys are wrong has neither. */
    readonly command?: CaseRecord['command'];
    readonly case?: CaseRecord['case'];
    readonly error?: string;
  }[];
  readonly warnings: readonly string[];
}
