import { transformed, type Entity, type Similarity } from '../kernels/geometry/entity.js';
import { entityOf, type Shape } from '../kernels/geometry/shapes.js';
import type { Reader } from './system.js';

/** A user's own entity: `export` of `module` is an `Entity`, or a function that makes one of `parameters`. */
export interface OwnEntity {
  readonly type: 'module';
  readonly module: string;
  readonly export: string;
  readonly parameters?: unknown;
}

/** An entity as data, which can reach a worker. `map` takes it to the mesh's coordinates. */
export interface EntitySpec {
  readonly source: Shape | OwnEntity;
  readonly map: Similarity;
}

export function ownEntity(world: Reader, { module, export: name, parameters }: OwnEntity): Entity {
  const found = world.exportsOf(module)[name] as Entity | ((parameters: unknown) => Entity);
  return typeof found === 'function' ? found(parameters) : found;
}

export const makeEntity = (world: Reader, { source, map }: EntitySpec): Entity =>
  transformed(source.type === 'module' ? ownEntity(world, source) : entityOf(source), map);
