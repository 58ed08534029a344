// The words of a dot command.
import { homedir } from 'node:os';

/** Quotes of either kind hold spaces, and are doubled to stand for themselves. A semicolon at the end is forgiven. */
export function wordsOf(line: string): string[] {
  const words = line.replace(/[\s;]+$/, '').match(/'(?:[^']|'')*'(?!\S)|"(?:[^"]|"")*"(?!\S)|\S+/g) ?? [];
  return words.map((word) => {
    const quote = word.charAt(0);
    if (quote !== "'" && quote !== '"') return word;
    if (word.length < 2 || !word.endsWith(quote)) throw new Error(`${word} has no closing quote`);
    return word.slice(1, -1).replaceAll(quote + quote, quote);
  });
}

export function expandHome(path: string): string {
  return path.replace(/^~(?=[/\\]|$)/, () => homedir());
}

/** Whether a name is the pattern or fits it, where `*` and `%` stand for any text. */
export function fitsPattern(name: string, pattern: string): boolean {
  const [first = '', ...parts] = pattern.toLowerCase().split(/[*%]/);
  const [text, last] = [name.toLowerCase(), parts.pop()];
  if (last === undefined) return text === first;
  let position = first.length;
  for (const part of parts) {
    const found = text.indexOf(part, position);
    if (found < 0) return false;
    position = found + part.length;
  }
  return text.startsWith(first) && text.slice(position).endsWith(last);
}
