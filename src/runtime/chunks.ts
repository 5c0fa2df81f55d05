import { addComponent, addEntity, createWorld, hasComponent, query, removeComponent, removeEntity } from 'bitecs';
import type { Tag } from '../../components/tags.js';

export interface Chunk {
  readonly entity: number;
  readonly begin: number;
  readonly end: number;
}

const NO_ENTITY = -1;

/** It holds the tags of each chunk, for each way of dividing a table. */
export type ChunkTags = Readonly<Record<string, readonly (readonly string[])[]>>;

/** This is the bitecs world. Its entities are chunks: runs of ids of one table, which carry tags. */
export class ChunkWorld {
  private readonly world = createWorld();
  private readonly index: number[] = [];
  /** Each way of dividing a table has one component, and the chunks that have it. */
  private readonly divisions = new Map<string, { entities: number[] }>();
  private readonly tags = new Map<string, object>();

  /**
   * Returns the chunks that cover rows `firstRow` to `rows - 1` and have the tag, in order. A table has entities only
   * from the first pass that `usesTags`, since most never need them.
   */
  select(table: string, size: number, firstRow: number, rows: number, tag?: Tag, usesTags = false): readonly Chunk[] {
    const key = `${table}/${size}`;
    if (tag || usesTags) return this.find(key, size, firstRow, rows, tag);
    if (this.divisions.has(key)) this.divide(key, Math.ceil(rows / size));
    const chunks: Chunk[] = [];
    for (let begin = firstRow, end; begin < rows; begin = end) {
      end = Math.min(rows, begin - (begin % size) + size);
      chunks.push({ entity: NO_ENTITY, begin, end });
    }
    return chunks;
  }

  private find(key: string, size: number, firstRow: number, rows: number, tag?: Tag): Chunk[] {
    const division = this.divide(key, Math.ceil(rows / size));
    // Every query that has been asked is tested whenever a chunk is added, so none is asked needlessly.
    const found = tag ? query(this.world, [division, this.component(tag)]) : division.entities;
    return Array.from(found, (entity) => {
      const begin = this.index[entity] * size;
      return { entity, begin: Math.max(begin, firstRow), end: Math.min(begin + size, rows) };
    })
      .filter(({ begin, end }) => begin < end)
      .toSorted((a, b) => a.begin - b.begin);
  }

  setTag({ entity }: Chunk, tag: Tag, present: boolean): void {
    if (present) addComponent(this.world, entity, this.component(tag));
    else removeComponent(this.world, entity, this.component(tag));
  }

  save(): ChunkTags {
    const tagsOf = (entity: number): string[] =>
      [...this.tags].flatMap(([tag, component]) => (hasComponent(this.world, entity, component) ? tag : []));
    return Object.fromEntries(Array.from(this.divisions, ([key, { entities }]) => [key, entities.map(tagsOf)]));
  }

  restore(saved: ChunkTags): void {
    for (const key of this.divisions.keys()) this.divide(key, 0);
    for (const [key, chunks] of Object.entries(saved))
      this.divide(key, chunks.length).entities.forEach((entity, chunk) => {
        for (const tag of chunks[chunk]) addComponent(this.world, entity, this.component({ tag }));
      });
  }

  private component({ tag }: Tag): object {
    const component = this.tags.get(tag) ?? {};
    this.tags.set(tag, component);
    return component;
  }

  private divide(key: string, count: number): { entities: number[] } {
    const division = this.divisions.get(key) ?? { entities: [] };
    this.divisions.set(key, division);
    for (const entity of division.entities.splice(count)) removeEntity(this.world, entity);
    while (division.entities.length < count) {
      const entity = addEntity(this.world);
      addComponent(this.world, entity, division);
      this.index[entity] = division.entities.push(entity) - 1;
    }
    return division;
  }
}
