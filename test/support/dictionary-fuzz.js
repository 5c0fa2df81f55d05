// Damages a snappyHexMeshDict that has most kinds of entry, and translates it.
import fc from 'fast-check';
import { InputError } from '../../dist/src/base/errors.js';
import { parseCase } from '../../dist/src/case/parse.js';
import { Dictionary } from '../../dist/src/formats/foam/dictionary.js';
import { EntryReader } from '../../dist/src/formats/foam/entries.js';
import { describeBackground } from '../../dist/src/setup/snappy/background.js';
import { translate } from '../../dist/src/setup/snappy/translate.js';

const SAMPLE =
  `castellatedMesh on ; snap on ; addLayers on ; r 0.2 ; on { level ( 1 2 ) ; patchInfo { type patch ; inGroups 1 ( g ) ; } }
geometry { a { type box ; min ( 0 0 0 ) ; max ( $r #eval{2*$r} #calc "1/2.0" ) ; } b { type plate ; origin ( 0.5 0 0 ) ; span ( 0 1 1 ) ; }
  c { type collection ; mergeSubRegions on ; m { surface a ; scale ( 1 1 1 ) ; transform { origin ( 0.6 0 0 ) ; e1 ( 1 0 0 ) ; e3 ( 0 0 1 ) ; } } }
  d { type plane ; point ( 0 0 0.9 ) ; normal ( 0 0 1 ) ; } }
castellatedMeshControls { locationInMesh ( 0.4 0.9 0.8 ) ; nCellsBetweenLevels 2 ; features ( { file "e" ; levels ( ( 0 0 ) ) ; } ) ;
  refinementSurfaces { "(c|d)" { $on ; curvatureLevel ( 4 0 3 -1 ) ; } b { level ( 0 0 ) ; faceZone f ; faceType baffle ; gapLevel ( 3 0 2 ) ; }
    a { $on ; faceZone a ; cellZone a ; cellZoneInside insidePoint ; insidePoint ( 0.1 0.1 0.1 ) ; } }
  refinementRegions { a { mode inside ; levels ( ( 1 1 ) ) ; levelIncrement ( 0 1 ( 0 0 1 ) ) ; } } limitRegions { a { mode inside ; level 3 ; } } }
addLayersControls { relativeSizes off ; thickness 0.1 ; firstLayerThickness 0.01 ; layers { #if true g { nSurfaceLayers 3 ; } #endif } }
meshQualityControls { maxNonOrtho 60 ; }`.split(/\s+/);

const STRAYS =
  `{ } ( ) ; " #{ #} /* // $ \${ \${{ $.. $: $/ $!a $geometry \${$r} 2{1} () -1 0 1e99 1e-99 0.5 nan __proto__ constructor "(" ".*" #include
  #includeEtc #remove #if #ifeq #else #elif #eval #calc #codeStream #word #neg #default #inputMode #error`.split(/\s+/);

const CUBE = {
  cells: 1,
  points: Float64Array.from({ length: 24 }, (_, at) => (Math.floor(at / 3) >> (at % 3)) & 1),
  faceOffsets: Int32Array.of(0, 4, 8, 12, 16, 20, 24),
  facePoints: Int32Array.from('046213750154267302314576', Number),
  owner: new Int32Array(6),
  neighbour: new Int32Array(0),
  patches: [{ name: 'all', type: 'patch', startFace: 0, faces: 6 }],
};

const edit = fc.tuple(fc.nat(SAMPLE.length - 1), fc.nat(2), fc.subarray([0]), fc.constantFrom(...STRAYS, ...SAMPLE));

/** Anything but a result or an InputError fails. */
export async function fuzzDictionaries(parameters) {
  const counts = { read: 0, refused: 0 };
  const background = describeBackground([CUBE]);
  async function attempt(edits) {
    const words = edits.reduce(
      (all, [at, gone, added, word]) => all.toSpliced(at, gone, ...added.map(() => word)),
      SAMPLE,
    );
    try {
      const top = new Dictionary(new EntryReader('none').file('dict', words.join('\n')));
      const { options } = await translate(top, background, { caseFolder: 'none', meshFolder: 'none' });
      parseCase({ ...options, geometry: 'none' });
      counts.read++;
    } catch (error) {
      if (!(error instanceof InputError) || edits.length === 0) throw error;
      counts.refused++;
    }
  }
  await fc.assert(fc.asyncProperty(fc.array(edit, { maxLength: 3 }), attempt), parameters);
  return counts;
}
