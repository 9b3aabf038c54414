/** Which names in a CAD file are a person's, and what they are as groups. */
import { formatList } from '../base/wording.js';

/** What exporters, and the feature trees of CAD systems, call a thing that nobody has named. A number may follow. */
const STOCK_NAMES = [
  'none|null|no ?name|unnamed|unknown|untitled|default|n a|empty',
  '(manifold |default )?(solid )?brep( rep)?|absr|nauo|(closed |open )?shell( rep)?|(advanced )?face|compound|compsolid',
  'solid|body|part ?(body|studio)?|main body|surface( body)?|sheet|quilt|shape|component|assem(bly)?|(the )?product( name)?',
  'document|model|entity|item|geometry|geometrical set|corps( principal| de pièce)?|(haupt|volumen)?körper|(bau)?teil|pièce',
  '(trim|nurb|bnd|rev|ruled)(srf|surf)|trimmed surface|(open ?cascade|occt?) (step |iges )?(translator|processor)',
  '(boss |cut |base |surface )?(extrude|revolve|sweep|loft|knit|trim|imported)|extrusion|revolution|thicken|combine|mirror',
  'pad|pocket|cut|fusion|common|fillet|chamfer|join|assembler|split( line)?|boolean( ?fragments)?|slice|link',
  'next assembly (relationship|usage occurrence)|rhino product|unsaved',
];
const STOCK = new RegExp(`^(${STOCK_NAMES.join('|')})$`, 'iu');

/** In lower case and without a number, these are a person's: no exporter writes them so. */
const PLAIN_WORD = /^(body|solid|shell|surface|sheet|fillet|pocket|pad|mirror|link|model|cut|slice|split|fusion)$/;

/** A name without its numbers and signs. */
export const stemOf = (name: string): string => name.replace(/[^\p{L}]+/gu, ' ').trim();

/** CATIA writes its own identifiers after a star, and others write hexadecimal ones. */
const isIdentifier = (name: string): boolean => /^\*|^\{?[\da-f]{8}-?[\da-f-]{16,}\}?$/i.test(name);

export const isMadeUp = (name: string): boolean =>
  stemOf(name) === '' || isIdentifier(name) || (STOCK.test(stemOf(name)) && !PLAIN_WORD.test(name));

/** Made up if they stand alone. Beside a `Fluid` or a `Wing` they are a person's. */
export const isAmbiguous = (name: string): boolean => /^(Solid|Body)$/.test(name);

/** MSH holds names of 127 bytes, and a number may have to be added. */
const MOST_BYTES = 100;

/** A name that a list with commas can give, and that fits between quotes on one line. Each format has its own further rules. */
export function asGroupName(name: string): string {
  const signs = [
    ...name
      .replace(/\s+/g, ' ')
      .trim()
      .replace(/[,"\\\p{Cc}]/gu, '_'),
  ].slice(0, MOST_BYTES);
  while (Buffer.byteLength(signs.join('')) > MOST_BYTES) signs.pop();
  return signs.join('').trim();
}

/** By the numbers that `inspect` gives them. */
export function namesOfFaces(faces: number[]): string {
  const numbers = [...new Set(faces)].sort((a, b) => a - b).map((face) => `${face + 1}`);
  return `${numbers.length > 1 ? 'faces' : 'face'} ${formatList(numbers, 8)}`;
}
