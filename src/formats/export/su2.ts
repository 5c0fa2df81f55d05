// This file writes a mesh in SU2's own format. Each cell zone is a zone of the file, with its own points and markers.
import { identity } from '../../../kernels/basic/lists.js';
import { Decomposition } from '../mesh/decomposition.js';
import type { PolyMesh } from '../mesh/poly-mesh.js';
import { cellGroupsOf, lines, type Exported } from './common.js';
import { elementMeshOf, type Element } from './elements.js';
import { DistinctNames } from './names.js';

/** SU2 keeps a marker's name in a buffer of 200 bytes. */
const MAX_NAME = 199;

interface Marker {
  readonly name: string;
  readonly faces: Int32Array;
}

const linesOf = (elements: readonly Element[]): string => elements.map((element) => element.join(' ')).join('\n');

function* zoneParts(mesh: PolyMesh, all: readonly Marker[]): Generator<string> {
  const elements = elementMeshOf(mesh);
  const markers = all.filter(({ faces }) => faces.length > 0 && elements.coverOf(faces[0]).length > 0);
  let count = 0;
  for (let cell = 0; cell < mesh.cells; cell++) count += elements.elementsOf(cell).length;
  yield `NDIME= ${elements.dimensions}\nNELEM= ${count}\n`;
  yield* lines(mesh.cells, (cell) => linesOf(elements.elementsOf(cell)));
  yield `NPOIN= ${elements.pointCount}\n`;
  yield* lines(elements.pointCount, (point) => elements.pointAt(point).join(' '));
  yield `NMARK= ${markers.length}\n`;
  for (const { name, faces } of markers) {
    yield `MARKER_TAG= ${name}\nMARKER_ELEMS= ${faces.reduce((sum, face) => sum + elements.coverOf(face).length, 0)}\n`;
    yield* lines(faces.length, (at) => linesOf(elements.coverOf(faces[at])));
  }
}

export function su2File(mesh: PolyMesh): Exported {
  const names = new DistinctNames(MAX_NAME);
  const groups = cellGroupsOf(mesh);
  const zoneNames = groups.names.map((name) => name ?? 'fluid');
  const patchNames = mesh.patches.map(({ name }) => names.of('the patch', name));
  // The zone of a baffle or of a sliding interface has a patch's faces, and adds nothing to it.
  const faceZoneNames = (mesh.faceZones ?? []).map(({ name, faces }) =>
    faces.some((face) => face < mesh.neighbour.length) ? names.of('the face zone', name) : name,
  );
  const markersOf = ({ patches, faceZones = [], neighbour }: PolyMesh): Marker[] => [
    ...patches.map(({ ranks, startFace, faces }, patch) => ({
      name: ranks ? names.own(`${zoneNames[ranks[0]]}_to_${zoneNames[ranks[1]]}`) : patchNames[patch],
      faces: identity(faces).map((at) => startFace + at),
    })),
    ...faceZones.map(({ faces }, zone) => ({
      name: faceZoneNames[zone],
      faces: faces.filter((face) => face < neighbour.length),
    })),
  ];
  function* parts(): Generator<string> {
    if (zoneNames.length === 1) return yield* zoneParts(mesh, markersOf(mesh));
    const zones = new Decomposition(mesh, groups.groupOf, zoneNames.length);
    yield `NZONE= ${zoneNames.length}\n`;
    for (const [zone, name] of zoneNames.entries()) {
      const own = zones.subdomain(zone).mesh;
      yield `% ${name.replace(/[^\w.-]/g, '_')}\nIZONE= ${zone + 1}\n`;
      yield* zoneParts(own, markersOf(own));
    }
  }
  return { parts: parts(), warnings: names.warnings };
}
