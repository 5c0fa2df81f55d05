import type { Subject } from './plan.js';

/** What the case asks for that only the projection does. */
export function askedOfProjection({ soup, settings }: Subject): string | undefined {
  const asked: [boolean, string][] = [
    [soup.entities.length > 0, 'the geometry is not all triangles'],
    [settings.closeGaps !== undefined, 'gaps are to be closed'],
    [settings.feature.length > 0, 'features are given'],
    [settings.spacing === 'tanh', 'the layers have tanh spacing'],
  ];
  return asked.find(([isAsked]) => isAsked)?.[1];
}
