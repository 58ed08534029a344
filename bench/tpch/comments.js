// Comments are cut from one long text, as in the specification. The grammar and most words are our own;
// the words that queries look for are as frequent as in the real data.
import { SOUGHT_ADJECTIVES, SOUGHT_NOUNS } from './domains.js';

const POOL_CHARACTERS = 8_000_000;
const ADJECTIVES = 'brisk plain steady formal late spare regular fresh sealed quiet large final'.split(' ');
const NOUNS = 'crates ledgers invoices pallets receipts drafts samples parcels estimates barrels'.split(' ');
const VERBS = 'arrive wait settle drift return gather rest move stack remain circulate depart'.split(' ');
const ADVERBS = 'rarely promptly gently nearly slowly usually evenly carefully loosely daily'.split(' ');
const LINKS = ['beside', 'after', 'under', 'along with', 'before', 'across', 'in place of', 'near'];
const ENDS = ['.', '.', '.', '.', ';', ':', '!', '?'];

function nounPhrase(random) {
  const noun = random.pick(random.chance(0.47) ? SOUGHT_NOUNS : NOUNS);
  if (random.chance(0.12)) return noun;
  const adjective = random.pick(random.chance(0.3) ? SOUGHT_ADJECTIVES : ADJECTIVES);
  return `${random.chance(0.55) ? `${random.pick(ADVERBS)} ` : ''}${adjective} ${noun}`;
}

function sentence(random) {
  const verb = random.pick(VERBS) + (random.chance(0.55) ? ` ${random.pick(ADVERBS)}` : '');
  const object = random.chance(0.7) ? ` ${random.pick(LINKS)} the ${nounPhrase(random)}` : '';
  return `${nounPhrase(random)} ${verb}${object}${random.pick(ENDS)}`;
}

/** Gives a function of a generator and the least and greatest length. */
export function commentSource(poolRandom) {
  const sentences = [];
  for (let length = 0; length < POOL_CHARACTERS; length += sentences.at(-1).length + 1)
    sentences.push(sentence(poolRandom));
  const pool = sentences.join(' ');
  return (random, least, greatest) => {
    const start = random.between(0, pool.length - greatest);
    return pool.slice(start, start + random.between(least, greatest));
  };
}
