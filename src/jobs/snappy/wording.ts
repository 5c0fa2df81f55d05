// The mesher's messages name its own options. This file puts the commonest in the terms of a snappyHexMeshDict.
import { WHERE_PATH_IS } from '../../setup/leaks.js';

const TERMS: readonly (readonly [string | RegExp, string])[] = [
  [WHERE_PATH_IS, ''],
  [
    / --close-gaps \S+ would seal it(; so would .*? gaps open)?\./g,
    ' A point in locationsOutsideMesh, with useLeakClosure, would seal it.',
  ],
  [/ --keep\b/g, ' locationInMesh'],
  [/\bthe point to keep\b/g, 'locationInMesh'],
  [/\ba smaller --surface-size\b/g, 'a higher level'],
  [/\bsmaller cells there \(--patch-size\)/g, 'a higher level there'],
  [/\bthat --min-size, or --method project\b/g, 'a higher level there'],
  [/ --quality (\w+)=(\S*\w)/g, ' "$1 $2;" in meshQualityControls'],
];

export const inSnappyTerms = (message: string): string =>
  TERMS.reduce<string>((text, [own, theirs]) => text.replace(own, theirs), message);
