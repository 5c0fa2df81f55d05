import { VtkCell, VtkFace, VtkPoint } from '../../components/export.js';
import { CellLayer } from '../../components/layers.js';
import { Cell, Point } from '../../components/mesh.js';
import type { NumberArray } from '../../components/table.js';
import { vtkCells } from '../../systems/export/vtk-cells.js';
import type { World } from '../../systems/system.js';
import type { OutputFile } from './output-folder.js';

const vtkType = (values: NumberArray): string =>
  values instanceof Float64Array ? 'Float64' : values instanceof Int32Array ? 'Int32' : 'UInt8';

/** The volume mesh for ParaView: hexahedra and polyhedra, with raw appended data. */
export async function vtuFile(world: World, hasLayers: boolean): Promise<OutputFile> {
  await world.run(vtkCells);
  const data: ArrayBufferView[] = [];
  let offset = 0;
  const array = (name: string, values: NumberArray, width = 1): string => {
    const tag = `<DataArray type="${vtkType(values)}" Name="${name}" NumberOfComponents="${width}" format="appended" offset="${offset}"/>`;
    data.push(BigUint64Array.of(BigInt(values.byteLength)), values);
    offset += 8 + values.byteLength;
    return tag;
  };
  const shape = world.read(Cell.shape);
  const lines = [
    '<?xml version="1.0"?>',
    '<VTKFile type="UnstructuredGrid" version="1.0" byte_order="LittleEndian" header_type="UInt64">',
    `<UnstructuredGrid><Piece NumberOfPoints="${world.rows(Point)}" NumberOfCells="${world.rows(Cell)}">`,
    `<Points>${array('points', world.read(Point.position), 3)}</Points>`,
    '<Cells>',
    array('connectivity', world.read(VtkPoint.point)),
    array('offsets', world.read(VtkCell.pointsEnd)),
    array('types', world.read(VtkCell.type)),
    ...(world.rows(VtkFace) > 0
      ? [array('faces', world.read(VtkFace.word)), array('faceoffsets', world.read(VtkCell.facesEnd))]
      : []),
    '</Cells>',
    '<CellData>',
    array(
      'volume',
      new Float64Array(world.rows(Cell)).map((_, cell) => shape[4 * cell + 3]),
    ),
    ...(hasLayers
      ? [array('layer', world.read(CellLayer.layer)), array('layerCount', world.read(CellLayer.layerCount))]
      : []),
    '</CellData>',
    '</Piece></UnstructuredGrid>',
    '<AppendedData encoding="raw">_',
  ];
  return { path: 'mesh.vtu', parts: [lines.join('\n'), ...data, '\n</AppendedData>\n</VTKFile>\n'] };
}
