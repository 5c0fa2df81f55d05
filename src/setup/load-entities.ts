import { pathToFileURL } from 'node:url';
import type { Entity } from '../../kernels/geometry/entity.js';
import { ownEntity, type EntitySpec } from '../../systems/scene.js';
import type { World } from '../../systems/system.js';
import { InputError, messageOf } from '../base/errors.js';
import type { MeshCase } from '../case/schema.js';

export const moduleUrl = (module: string): string =>
  /^(file|data):/.test(module) ? module : pathToFileURL(module).href;

/** Imports the users' own entities on every thread, and tries each once. It makes their `module` a URL. */
export async function importEntities(
  world: World,
  entries: readonly (MeshCase['geometry'][number] | EntitySpec['source'])[],
): Promise<void> {
  for (const entry of entries) {
    if (typeof entry === 'string' || !('type' in entry) || entry.type !== 'module') continue;
    const fail = (cause: string): InputError =>
      new InputError('entity', `export "${entry.export}": ${cause}`, {
        file: entry.module,
        remedy: 'Export an object with meets(box) and nearest(point), or a function that returns one.',
      });
    const module = moduleUrl(entry.module);
    let nearest: unknown;
    try {
      await world.import(module);
      const entity: Partial<Entity> | undefined = ownEntity(world, {
        ...entry,
        module,
        parameters: structuredClone(entry.parameters),
      });
      nearest = typeof entity?.meets === 'function' && entity.nearest?.([0.31, 0.57, 0.76]);
    } catch (error) {
      throw fail(messageOf(error));
    }
    if (![0, 1, 2].every((axis) => Number.isFinite((nearest as number[] | undefined)?.[axis])))
      throw fail('it is not an entity that gives a nearest point');
    Object.assign(entry, { module });
  }
}
