// The text that is being typed, its cursor, and the places to which keys move that.
import { graphemesOf, widthOf } from '../display/text-width.js';

/** Longer than any character that a reader counts as one, and than most words. */
const NEARBY = 200;

export class Draft {
  text = '';
  cursor = 0;

  get lineStart(): number {
    return this.startOfLine(this.cursor);
  }

  get lineEnd(): number {
    return this.endOfLine(this.cursor);
  }

  get left(): number {
    return this.cursor - ([...graphemesOf(this.before)].at(-1)?.length ?? 0);
  }

  get right(): number {
    const [next = ''] = graphemesOf(this.after);
    return this.cursor + next.length;
  }

  get wordLeft(): number {
    return this.cursor - (/[\p{L}\p{M}\p{N}_]*[^\p{L}\p{M}\p{N}_]*$/u.exec(this.before)?.[0].length ?? 0);
  }

  get wordRight(): number {
    return this.cursor + (/^[^\p{L}\p{M}\p{N}_]*[\p{L}\p{M}\p{N}_]*/u.exec(this.after)?.[0].length ?? 0);
  }

  get spaceLeft(): number {
    return this.cursor - (/\S*\s*$/.exec(this.before)?.[0].length ?? 0);
  }

  /** The same column in the line above or below; undefined if there is no such line. */
  neighbour(direction: -1 | 1): number | undefined {
    const inside = direction < 0 ? this.lineStart - 1 : this.lineEnd + 1;
    if (inside < 0 || inside > this.text.length) return undefined;
    let [place, room] = [this.startOfLine(inside), widthOf(this.text.slice(this.lineStart, this.cursor))];
    for (const grapheme of graphemesOf(this.text.slice(place, this.endOfLine(inside)))) {
      if ((room -= widthOf(grapheme)) < 0) break;
      place += grapheme.length;
    }
    return place;
  }

  set(text: string, cursor = text.length): void {
    [this.text, this.cursor] = [text, cursor];
  }

  /** Puts `text` in place of what lies between the cursor and `other`, and returns that. */
  replace(other: number, text: string): string {
    const [from, to] = [Math.min(this.cursor, other), Math.max(this.cursor, other)];
    const removed = this.text.slice(from, to);
    this.set(this.text.slice(0, from) + text + this.text.slice(to), from + text.length);
    return removed;
  }

  insert(text: string): void {
    this.replace(this.cursor, text);
  }

  private get before(): string {
    return this.text.slice(Math.max(0, this.cursor - NEARBY), this.cursor);
  }

  private get after(): string {
    return this.text.slice(this.cursor, this.cursor + NEARBY);
  }

  private startOfLine(place: number): number {
    return place === 0 ? 0 : this.text.lastIndexOf('\n', place - 1) + 1;
  }

  private endOfLine(place: number): number {
    const end = this.text.indexOf('\n', place);
    return end < 0 ? this.text.length : end;
  }
}
