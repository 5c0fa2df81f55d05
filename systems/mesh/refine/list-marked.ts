import { Halving, Node } from '../../../components/tree.js';
import type { Appender, System } from '../../system.js';

export const listMarked: System = {
  module: import.meta.url,
  name: 'listMarked',
  over: Node,
  chunkSize: 131072,
  reads: [Node.marks],
  appends: [Halving.node],
  prepare(access) {
    const marks = access.read(Node.marks);
    const nodes = access.append(Halving.node);
    return (begin, end) => listNonZero(marks, begin, end, nodes);
  },
};

/** Late rounds mark very few, so it looks at four at a time. */
function listNonZero(marks: Uint8Array, begin: number, end: number, found: Appender): void {
  const words = new Int32Array(marks.buffer, marks.byteOffset, marks.length >> 2);
  for (let word = begin >> 2; 4 * word < end; word++) {
    if (word < words.length && words[word] === 0) continue;
    for (let node = Math.max(begin, 4 * word); node < Math.min(end, 4 * word + 4); node++)
      if (marks[node] !== 0) found.push(node);
  }
}
