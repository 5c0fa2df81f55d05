import { RULE_KEYS, type QualityRules } from '../../../kernels/geometry/quality-rules.js';
import type { Quality } from '../../../systems/mesh/quality/index.js';
import { counted } from '../../base/words.js';
import { markup, type Markup } from './markup.js';

/** A limit that no face can break turns its rule off. A least volume or quality of 0 still fails inverted cells. */
function isOff(key: keyof QualityRules, limit: number): boolean {
  if (key === 'maxNonOrtho' || key === 'maxConcave') return limit >= 180;
  if (key === 'minVol' || key === 'minTetQuality') return limit <= -1e15;
  return key === 'minTwist' || key === 'minTriangleTwist' ? limit <= -1 : limit < 0;
}

/** Returns each rule of meshQualityDict that is on, with its limit and its verdict. */
export function rulesTable({ rules, breaches }: Quality): Markup {
  const rows = [
    ...RULE_KEYS.filter((key) => !isOff(key, rules[key])).map((key) => [key, key, String(rules[key])]),
    ['doubleFace', 'Faces between two cells', '1'],
  ].map(([key, name, limit]) => {
    const count = breaches.find(({ rule }) => rule === key)?.count ?? 0;
    return markup`<tr class="${count > 0 ? 'bad' : 'good'}"><th scope="row">${name}</th><td>${limit}</td>
      <td>${count > 0 ? `✗ ${counted(count, 'face')}` : '✓ kept'}</td></tr>`;
  });
  return markup`<table><tr><th>Rule</th><th>Limit</th><th>Verdict</th></tr>${rows}</table>`;
}
