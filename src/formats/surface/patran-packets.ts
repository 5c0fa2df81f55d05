import type { InputError } from '../../base/errors.js';
import { numberFrom } from '../../base/text.js';
import { quoted } from '../../base/words.js';
import { CORRECT_IT, CUT_OFF, Scanner } from '../text/scanner.js';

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
export class PacketReader {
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
