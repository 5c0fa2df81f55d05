// This file stores a tree of CGNS nodes in HDF5, by the standard's file mapping. Each node is a group, with its name,
// label and type as attributes, and its values in a dataset.
import { randomUUID } from 'node:crypto';
import type { Group } from 'h5wasm';
import { InputError } from '../../base/errors.js';

export interface CgnsNode {
  readonly name: string;
  readonly label: string;
  readonly data?: string | Int32Array | Float32Array | Float64Array;
  /** This is in C's order, which is the reverse of the standard's. Without it the data is one row. */
  readonly shape?: readonly number[];
  readonly children: readonly CgnsNode[];
}

/** The library makes the file in one array, which it enlarges as it goes. */
const MAX_BYTES = 3 * 2 ** 30;
/** One array of the file must fit in the library's own memory. */
const MAX_ARRAY_BYTES = 1.5 * 2 ** 30;

const bytesOf = (text: string, length = text.length): Int8Array =>
  Int8Array.from(text.padEnd(length, '\0'), (letter) => letter.charCodeAt(0));

function typeOf(data: CgnsNode['data']): string {
  if (data === undefined) return 'MT';
  return typeof data === 'string'
    ? 'C1'
    : data instanceof Int32Array
      ? 'I4'
      : data instanceof Float32Array
        ? 'R4'
        : 'R8';
}

function describe(group: Group, name: string, label: string, type: string): void {
  group.create_attribute('name', name, null, 'S33');
  group.create_attribute('label', label, null, 'S33');
  group.create_attribute('type', type, null, 'S3');
}

function store(parent: Group, { name, label, data, shape, children }: CgnsNode): void {
  // Readers list a node's children in the order in which they were made.
  const group = parent.create_group(name, true);
  describe(group, name, label, typeOf(data));
  group.create_attribute('flags', Int32Array.of(1));
  if (data !== undefined)
    group.create_dataset({
      name: ' data',
      data: typeof data === 'string' ? bytesOf(data) : data,
      shape: shape && [...shape],
    });
  for (const child of children) store(group, child);
}

const sizesIn = ({ data, children }: CgnsNode): number[] => [
  typeof data === 'object' ? data.byteLength : 0,
  ...children.flatMap(sizesIn),
];

export async function cgnsBytes(nodes: readonly CgnsNode[]): Promise<Uint8Array[]> {
  const sizes = nodes.flatMap(sizesIn);
  if (sizes.some((size) => size > MAX_ARRAY_BYTES) || sizes.reduce((a, b) => a + b) > MAX_BYTES)
    throw new InputError(
      'too-many-cells',
      'the mesh is too large for a CGNS file of 3 GB, which is the most that hexcut writes',
      {
        remedy: 'Choose another format.',
      },
    );
  const { File, ready } = await import('h5wasm');
  const { FS } = await ready;
  // This path is in the library's own memory.
  const path = `/${randomUUID()}`;
  // HDF5 stamps each object with the time, and h5wasm cannot turn that off. Nothing else runs while the clock is stopped.
  const clock = Date.now.bind(Date);
  Date.now = () => 0;
  try {
    const file = new File(path, 'w', { track_order: true });
    describe(file, 'HDF5 MotherNode', 'Root Node of HDF5 File', 'MT');
    file.create_dataset({ name: ' format', data: bytesOf('IEEE_LITTLE_32', 15) });
    file.create_dataset({ name: ' hdf5version', data: bytesOf('HDF5 Version 1.8', 33) });
    for (const node of nodes) store(file, node);
    file.close();
    return [FS.readFile(path)];
  } finally {
    Date.now = clock;
    FS.unlink(path);
  }
}
