import { quoteName } from './quote.js';
import { KEYWORDS } from './tokens.js';

/** A name as people would write it: in quotes only where it might not read back without them. */
export function spellName(name: string): string {
  return /^[A-Za-z_]\w*$/.test(name) && !KEYWORDS.has(name.toUpperCase()) ? name : quoteName(name);
}
