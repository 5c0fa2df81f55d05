// This file lists what `--patch-at` and `--cap-ends` would find on a surface.
import { cosDegrees, vectorAt } from '../../../kernels/basic/vector.js';
import { isAllPaired } from '../../../kernels/surface/edges.js';
import { findOpenEnds } from '../../../kernels/surface/open-ends.js';
import { isFlat, pointOnPiece, smoothPiecesOf } from '../../../kernels/surface/smooth-pieces.js';
import { areasOf, type LooseSurface } from '../../../kernels/surface/triangles.js';
import type { MeshCase } from '../../case/schema.js';
import { findBore } from '../../setup/label-surface.js';
import type { NamedSolid } from '../../setup/patches.js';
import type { PieceFindings } from './report.js';

const PIECES_LISTED = 200;

type PieceOptions = Pick<MeshCase, 'featureAngle'> & Partial<Pick<MeshCase, 'capEnds' | 'inside' | 'keep'>>;

export function inspectPieces(
  welded: LooseSurface,
  solids: readonly NamedSolid[],
  span: number,
  { featureAngle, capEnds, inside = false, keep }: PieceOptions,
): PieceFindings {
  const pieces = smoothPiecesOf(welded, cosDegrees(featureAngle));
  const areas = areasOf(welded);
  const open = isAllPaired(welded.twins) ? [] : findOpenEnds(welded);
  const ends = open.length === 0 && capEnds ? findBore(welded, span, inside, keep && vectorAt(keep, 0)).ends : open;
  return {
    pieces: {
      count: pieces.length,
      largest: pieces.slice(0, PIECES_LISTED).map((piece) => ({
        patch: solids[welded.solid[piece.triangles[0]]].patch,
        area: piece.area,
        point: pointOnPiece(welded, piece, areas),
        isFlat: isFlat(piece),
      })),
    },
    openEnds: ends.map(({ area, point }, index) => ({ patch: `cap${index}`, area, point })),
  };
}
