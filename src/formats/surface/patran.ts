// This file reads the surface of a PATRAN 2 neutral file.
import { vectorAt } from '../../../kernels/basic/vector.js';
import { triangulateFace } from '../../../kernels/geometry/polygon.js';
import { InputError } from '../../base/errors.js';
import { numberFrom } from '../../base/text.js';
import { counted, listed, quoted, whole } from '../../base/words.js';
import { CORRECT_IT, CUT_OFF, Scanner } from '../text/scanner.js';
import type { Contents, Source } from './soup.js';
import { CELL_FACES, UnsharedFaces } from './unshared-faces.js';

/** This is a header card (I2, 8I8), and the data cards that it counts. */
export interface Packet {
  readonly type: number;
  readonly id: number;
  readonly value: number;
  readonly counts: readonly number[];
  readonly cards: readonly Buffer[];
  /** This is the header's byte. */
  readonly at: number;
}

const LINE_FEED = 10;
const RETURN = 13;
const END = 99;
const LONGEST_CARD = 400;
const INTEGER_WIDTH = 8;
const REAL_WIDTH = 16;
const asText = (card: Buffer): string => card.toString('latin1', 0, LONGEST_CARD).trimEnd();

/** Numbers in fixed columns may touch. Files that were edited or written by other programs have them between spaces. */
function fieldsOf(card: string, width: number, count = Math.ceil(card.length / width)): number[] {
  const fixed = Array.from({ length: count }, (_, field) => card.slice(field * width, (field + 1) * width));
  const words = fixed.every((field) => field.length === width && /^ *[^\s]+$/.test(field))
    ? fixed
    : card.trim().split(/\s+/);
  return words.map((word) => numberFrom(word.trim()));
}

/** Reads the packets of a PATRAN 2 neutral file. */
class PacketReader {
  readonly text: Scanner;

  constructor(bytes: Buffer, file: string) {
    this.text = new Scanner(bytes, file);
  }

  next(): Packet | undefined {
    const { text } = this;
    let header: Buffer | undefined;
    while ((header = this.card()) && !header.some((byte) => byte > 32));
    if (!header) return undefined;
    const line = asText(header);
    const at = this.byteOf(header);
    const fields = fieldsOf(`      ${line}`, INTEGER_WIDTH);
    const [type, id, value, length, ...counts] = fields;
    if (fields.length < 4 || !fields.every(Number.isInteger) || length < 0)
      throw text.error(`expected a packet's header of 9 whole numbers, found ${quoted(line, 30)}`, CORRECT_IT, at);
    const cards: Buffer[] = [];
    for (let card; type !== END && cards.length < length && (card = this.card());) cards.push(card);
    if (type !== END && cards.length < length)
      throw text.error(`expected ${length} lines in this packet, found ${cards.length}`, CUT_OFF, at);
    return { type, id, value, counts, cards, at };
  }

  /** Returns the first `count` of a card, or all. */
  integers(packet: Packet, card: number, count?: number): number[] {
    const values = fieldsOf(asText(packet.cards[card] ?? Buffer.of()), INTEGER_WIDTH, count).slice(0, count);
    if (values.length < (count ?? 0) || !values.every(Number.isInteger))
      throw this.fail(packet, card, `${count ?? 'only'} whole numbers`);
    return values;
  }

  reals(packet: Packet, card: number, count: number): number[] {
    const values = fieldsOf(asText(packet.cards[card] ?? Buffer.of()), REAL_WIDTH, count).slice(0, count);
    if (values.length < count || !values.every(Number.isFinite)) throw this.fail(packet, card, `${count} coordinates`);
    return values;
  }

  private fail({ cards, at }: Packet, card: number, expected: string): InputError {
    const found = cards[card] ? quoted(asText(cards[card]), 60) : 'no line';
    return this.text.error(
      `expected ${expected}, found ${found}`,
      CORRECT_IT,
      cards[card] ? this.byteOf(cards[card]) : at,
    );
  }

  private byteOf(card: Buffer): number {
    return card.byteOffset - this.text.bytes.byteOffset;
  }

  /** Returns the next line, which may be blank. */
  private card(): Buffer | undefined {
    const { text } = this;
    const { bytes } = text;
    if (text.at >= bytes.length) return undefined;
    const card = text.restOfLine();
    const returns =
      bytes[text.at] !== RETURN ? 0 : bytes[text.at + 1] === RETURN && bytes[text.at + 2] === LINE_FEED ? 2 : 1;
    text.at += returns + (bytes[text.at + returns] === LINE_FEED ? 1 : 0);
    return card;
  }
}

const NODE = 1;
const ELEMENT = 2;
const COMPONENT = 21;
const SUMMARY = 26;
const END_PACKET = 99;
const BAR = 2;
/** An element's shape code gives its entry. Corners come before any other nodes. */
const SHAPES: Record<number, { corners: number; faces?: number[][] } | undefined> = {
  3: { corners: 3 },
  4: { corners: 4 },
  5: { corners: 4, faces: CELL_FACES.tetrahedron },
  7: { corners: 6, faces: CELL_FACES.wedge },
  8: { corners: 8, faces: CELL_FACES.hexahedron },
};
/** A component's members with types from 6 to 12, or those plus hundreds, are elements. */
const isElementType = (type: number): boolean => type % 100 >= 6 && type % 100 <= 12;

interface Element {
  readonly id: number;
  readonly property: number;
  readonly nodes: readonly number[];
  readonly faces?: number[][];
  /** Messages give this byte, at which its packet starts. */
  readonly at: number;
}

interface Model {
  readonly positions: number[];
  readonly pointOfNode: Map<number, number>;
  readonly elements: Element[];
  /** This counts the elements that have no entry in `SHAPES`, by shape code. */
  readonly leftOut: Map<number, { readonly count: number; readonly firstId: number }>;
  readonly components: { readonly name: string; readonly elements: readonly number[] }[];
}

export const isPatran = (head: string): boolean =>
  /^\s*(25|26|0?1)([ \t]+-?\d+){8}[ \t]*(?:\r|\n|$)/.test(head) || /^\s*2[56]( {7}0){2} {7}1/.test(head);

function readPacket(packet: Packet, reader: PacketReader, model: Model, { decoder }: Source): void {
  if (packet.type === NODE) {
    model.pointOfNode.set(packet.id, model.positions.length / 3);
    model.positions.push(...reader.reals(packet, 0, 3));
  } else if (packet.type === ELEMENT && SHAPES[packet.value]) {
    const { corners, faces } = SHAPES[packet.value]!;
    const [, , property] = reader.integers(packet, 0, 3);
    model.elements.push({ id: packet.id, property, nodes: reader.integers(packet, 1, corners), faces, at: packet.at });
  } else if (packet.type === ELEMENT) {
    const { count = 0, firstId = packet.id } = model.leftOut.get(packet.value) ?? {};
    model.leftOut.set(packet.value, { count: count + 1, firstId });
  } else if (packet.type === COMPONENT && packet.cards.length > 0) {
    const members = packet.cards.flatMap((_, card) => (card === 0 ? [] : reader.integers(packet, card)));
    model.components.push({
      name: decoder.decode(packet.cards[0]).trim(),
      elements: members.filter((_, at) => at % 2 === 1 && isElementType(members[at - 1])),
    });
  }
}

function readModel(reader: PacketReader, source: Source): Model {
  const model: Model = { positions: [], pointOfNode: new Map(), elements: [], leftOut: new Map(), components: [] };
  let stated = 0;
  let found = 0;
  for (let packet; (packet = reader.next());) {
    if (packet.type === END_PACKET) return model;
    if (packet.type === SUMMARY) stated = packet.counts[1];
    if (packet.type === ELEMENT) found++;
    readPacket(packet, reader, model, source);
  }
  if (found < stated) throw reader.text.error(`expected ${whole(stated)} elements, found ${whole(found)}`, CUT_OFF);
  source.soup.warnings.push(`${source.file}: there is no packet 99 at its end, so the file may be cut off.`);
  return model;
}

function reportLeftOut({ elements, leftOut }: Model, { file, soup }: Source): void {
  if (leftOut.size === 0) return;
  const kinds = Array.from(leftOut, ([shape, { count, firstId }]) => {
    const kind =
      shape === BAR ? counted(count, 'bar element') : `${counted(count, 'element')} of unknown shape ${shape}`;
    return `${kind} (the first is element ${firstId})`;
  });
  const remedy = 'Export the surface as triangles or quadrilaterals.';
  if (elements.length === 0) throw new InputError('empty', `holds only ${listed(kinds, 5)}`, { file, remedy });
  const isOnlyBars = leftOut.size === 1 && leftOut.has(BAR);
  soup.warnings.push(
    `${file}: ${listed(kinds, 5)} left out. ${isOnlyBars ? 'A bar has no surface.' : `The surface may have holes or false walls there. ${remedy}`}`,
  );
}

/** Returns a key for each three corners of a triangle or quadrilateral. */
function triplesOf(nodes: readonly number[]): string[] {
  const corners = [...new Set(nodes)].toSorted((a, b) => a - b);
  return corners.length < 4 ? [corners.join()] : corners.map((_, corner) => corners.toSpliced(corner, 1).join());
}

/** Returns triangles and quadrilaterals; or with none of those, the outside of the solid elements. */
function facesOf({ elements }: Model, { file, soup }: Source): Iterable<Element> {
  const shells = elements.filter(({ faces }) => !faces);
  if (shells.length === elements.length) return shells;
  const skin = new UnsharedFaces<Element>();
  for (const element of elements)
    for (const face of element.faces ?? []) {
      const nodes = face.map((corner) => element.nodes[corner]);
      if (new Set(nodes).size > 2) skin.toggle(nodes, { ...element, nodes });
    }
  if (shells.length === 0) return skin.values();
  // Two triangles may cover a quadrilateral, so it is enough that some shell has three of a face's corners.
  const covered = new Set(shells.flatMap(({ nodes }) => triplesOf(nodes)));
  const bare = [...skin.values()].filter(({ nodes }) => !triplesOf(nodes).some((triple) => covered.has(triple)));
  if (bare.length > 0)
    soup.warnings.push(
      `${file}: ${counted(bare.length, 'outside face')} of solid elements (the first is of element ${bare[0].id}) left out, since the file's triangles and quadrilaterals are taken as its surface. To keep them, cover them with such elements too.`,
    );
  return shells;
}

/** An element belongs to the smallest named component that lists it, or else to its property. */
export function readPatran(bytes: Buffer, source: Source): Contents {
  const reader = new PacketReader(bytes, source.file);
  const model = readModel(reader, source);
  const { positions, pointOfNode, elements, components } = model;
  reportLeftOut(model, source);
  const names = new Map<number, string>();
  for (const { name, elements: members } of components.toSorted((a, b) => b.elements.length - a.elements.length))
    for (const member of name === '' ? [] : members) names.set(member, name);
  const hasProperties = elements.some(({ property }) => property !== elements[0].property);
  for (const { id, property, nodes, at } of facesOf(model, source)) {
    const missing = nodes.find((node) => !pointOfNode.has(node));
    if (missing !== undefined) {
      reader.text.at = at;
      throw reader.text.error(`element ${id} has node ${missing}, which the file does not give`, CORRECT_IT);
    }
    source.soup.beginSolid(names.get(id) ?? (hasProperties ? `property${property}` : source.stem));
    const points = nodes.map((node) => pointOfNode.get(node)!);
    source.soup.addIndexed(
      positions,
      triangulateFace(points, (point) => vectorAt(positions, point)),
    );
  }
  return { format: 'PATRAN neutral', storage: 'text' };
}
