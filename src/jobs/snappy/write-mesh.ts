// This file writes the mesh where snappyHexMesh would, whole or not at all.
import { readdirSync } from 'node:fs';
import { basename, join } from 'node:path';
import { writeLargeResult } from '../../base/output-folder.js';
import type { OutputFile } from '../../base/staging.js';
import { collatedFile } from '../../formats/foam/collated.js';
import { processorFiles } from '../../formats/foam/processors.js';
import { polyMeshFiles } from '../../formats/foam/writer.js';
import type { Decomposition } from '../../formats/mesh/decomposition.js';
import type { PolyMesh } from '../../formats/mesh/poly-mesh.js';
import type { CaseFolder } from './case-folder.js';

/** These describe the cells of the mesh that is replaced. Anything else in its folder, such as an old blockMeshDict, stays. */
const OF_OLD_MESH =
  /^(points|faces|owner|neighbour|boundary|cells|sets|meshModifiers|\w+(Zones|Level|ProcAddressing|Map)|level0Edge|refinementHistory|surfaceIndex|tetBasePtIs)(\.gz)?$/;

function filesOf(
  folder: CaseFolder,
  places: readonly string[],
  mesh: PolyMesh,
  decomposition?: Decomposition,
): OutputFile[] {
  const moved = (file: OutputFile, place: string): OutputFile => ({ ...file, path: join(place, basename(file.path)) });
  if (!decomposition) return polyMeshFiles(mesh, folder.isAscii).map((file) => moved(file, places[0]));
  // The addressing is into a whole mesh, which is not written. reconstructParMesh makes both.
  const files = processorFiles(decomposition, folder.isAscii).filter(({ path }) => !path.endsWith('Addressing'));
  const each = files.length / decomposition.count;
  if (!folder.isCollated) return files.map((file, at) => moved(file, places[Math.floor(at / each)]));
  // A subdomain is made anew whenever another's file has been asked for since, so each is finished first.
  const made = files.map((file) => ({ ...file, parts: [...file.parts] }));
  return made.slice(0, each).map((file, kind) =>
    collatedFile(
      moved(file, places[0]).path,
      made.filter((_, at) => at % each === kind),
    ),
  );
}

/** Later times keep their meshes, as they do with snappyHexMesh. */
export async function writeMesh(
  folder: CaseFolder,
  instance: string,
  mesh: PolyMesh,
  decomposition?: Decomposition,
): Promise<void> {
  const places = folder.roots.map((root) => folder.meshFolder(root, instance));
  const stale = places.flatMap((place) =>
    namesIn(join(folder.path, place))
      .filter((name) => OF_OLD_MESH.test(name))
      .map((name) => join(place, name)),
  );
  await writeLargeResult(folder.path, filesOf(folder, places, mesh, decomposition), () => [], {
    stale,
    moves: [],
    warnings: [],
  });
}

function namesIn(folder: string): string[] {
  try {
    return readdirSync(folder);
  } catch {
    return [];
  }
}
