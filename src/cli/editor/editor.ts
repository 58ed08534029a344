// Reads one entry from the keyboard. Node's readline edits a line at a time and without colours, so it is not used here.
import { foldName } from '../../types/names.js';
import type { Completion } from './completion.js';
import { Draft } from './draft.js';
import type { History } from './history.js';
import type { Key, Keyboard } from './keyboard.js';
import { type Footer, type Menu, Screen } from './screen.js';

export interface Language {
  isComplete(text: string): boolean;
  complete(text: string, cursor: number): Promise<Completion>;
}

type Place = 'left' | 'right' | 'wordLeft' | 'wordRight' | 'spaceLeft' | 'lineStart' | 'lineEnd';

const MOVES: Partial<Record<string, Place>> = {
  ...{ left: 'left', 'ctrl-b': 'left', right: 'right', 'ctrl-f': 'right' },
  ...{ 'ctrl-left': 'wordLeft', 'alt-left': 'wordLeft', 'alt-b': 'wordLeft' },
  ...{ 'ctrl-right': 'wordRight', 'alt-right': 'wordRight', 'alt-f': 'wordRight' },
  ...{ home: 'lineStart', 'ctrl-a': 'lineStart', end: 'lineEnd', 'ctrl-e': 'lineEnd' },
};
const DELETIONS: Partial<Record<string, Place>> = { backspace: 'left', delete: 'right', 'ctrl-d': 'right' };
/** These keep what they delete, for Ctrl-Y. */
const CUTS: Partial<Record<string, Place>> = {
  'ctrl-u': 'lineStart',
  'ctrl-k': 'lineEnd',
  'ctrl-w': 'spaceLeft',
  'alt-backspace': 'wordLeft',
  'alt-d': 'wordRight',
};

function sharedStart([first = '', ...others]: readonly string[]): string {
  let shared = '';
  for (const character of first) {
    if (!others.every((other) => foldName(other).startsWith(foldName(shared + character)))) break;
    shared += character;
  }
  return shared;
}

export class Editor {
  private readonly draft = new Draft();
  private readonly screen = new Screen();
  /** The place in the history, whose length stands for the new entry. */
  private age = 0;
  /** What has become of the entries that were visited, the new one included. */
  private readonly edits = new Map<number, string>();
  private clipboard = '';
  private menu: (Menu & Completion) | undefined;
  private search: { query: string; isFound: boolean; readonly from: number } | undefined;

  constructor(
    private readonly keyboard: Keyboard,
    private readonly history: History,
    private readonly language: Language,
  ) {}

  /** Undefined at the end of the input. */
  async read(): Promise<string | undefined> {
    const { draft, keyboard, screen } = this;
    this.reset();
    for (;;) {
      if (!keyboard.hasKeys) screen.draw(draft.text, draft.cursor, this.footer);
      const key = await keyboard.next();
      if (!key) return undefined;
      if (key.name === 'resize' || this.searchWith(key) || this.chooseWith(key)) continue;
      if (key.name === 'ctrl-d' && draft.text === '') {
        screen.finish('');
        return undefined;
      }
      if (key.name === 'enter' && this.language.isComplete(draft.text)) {
        screen.finish(draft.text);
        this.history.add(draft.text.trim());
        return draft.text;
      }
      if (key.name === 'tab') await this.complete();
      else this.edit(key);
    }
  }

  private get footer(): Footer | undefined {
    return this.search ? `${this.search.isFound ? 'search' : 'not found'}: ${this.search.query}` : this.menu;
  }

  private reset(): void {
    this.draft.set('');
    this.edits.clear();
    this.age = this.history.entries.length;
  }

  private edit({ name, text }: Key): void {
    const { draft, screen } = this;
    const [move, deletion, cut] = [MOVES[name], DELETIONS[name], CUTS[name]];
    if (name === 'text') draft.insert(text);
    else if (move) draft.cursor = draft[move];
    else if (deletion) draft.replace(draft[deletion], '');
    else if (cut) this.clipboard = draft.replace(draft[cut], '') || this.clipboard;
    else if (name === 'ctrl-y') draft.insert(this.clipboard);
    else if (name === 'enter' || name === 'alt-enter') draft.insert('\n');
    else if (name === 'up' || name === 'down') this.climb(name === 'up' ? -1 : 1);
    else if (name === 'ctrl-p' || name === 'ctrl-n') this.recall(this.age + (name === 'ctrl-p' ? -1 : 1));
    else if (name === 'ctrl-r') this.search = { query: '', isFound: true, from: this.age };
    else if (name === 'ctrl-l') screen.clear();
    else if (name === 'ctrl-c') {
      screen.finish(draft.text, '^C');
      this.reset();
    } else if (name === 'ctrl-z') {
      screen.finish(draft.text);
      this.keyboard.suspend();
    }
  }

  /** An entry that was just recalled is passed as a whole, however many lines it has. */
  private climb(direction: -1 | 1): void {
    const { draft } = this;
    const isUntouched = draft.text === this.history.entries[this.age] && draft.cursor === draft.text.length;
    const place = isUntouched ? undefined : draft.neighbour(direction);
    if (place === undefined) this.recall(this.age + direction);
    else draft.cursor = place;
  }

  private recall(age: number): void {
    const { entries } = this.history;
    if (age < 0 || age > entries.length) return;
    this.edits.set(this.age, this.draft.text);
    this.draft.set(this.edits.get(age) ?? entries[age] ?? '');
    this.age = age;
  }

  /** Whether the search has used the key. Any that it does not know ends it, and then does its usual work. */
  private searchWith({ name, text }: Key): boolean {
    const { search, draft } = this;
    if (!search) return false;
    if (!['text', 'backspace', 'ctrl-r'].includes(name)) {
      if (name === 'ctrl-g') this.recall(search.from);
      this.search = undefined;
      return name === 'tab';
    }
    search.query = name === 'backspace' ? search.query.replace(/.$/su, '') : search.query + text;
    const wanted = foldName(search.query);
    const newest = name === 'ctrl-r' ? this.age - 1 : name === 'text' ? this.age : search.from;
    const age = this.history.entries.findLastIndex(
      (entry, i) => i <= newest && foldName(entry).includes(wanted) && (name !== 'ctrl-r' || entry !== draft.text),
    );
    search.isFound = age >= 0;
    if (search.isFound) this.recall(age);
    return true;
  }

  /** Whether the open menu has used the key. */
  private chooseWith({ name }: Key): boolean {
    const { menu } = this;
    this.menu = undefined;
    if (!menu) return false;
    if (name !== 'tab' && name !== 'shift-tab')
      return name === 'enter' && menu.chosen >= 0 && !this.language.isComplete(this.draft.text);
    const { length } = menu.candidates;
    const chosen = (name === 'tab' ? menu.chosen + 1 : Math.max(menu.chosen, 0) + length - 1) % length;
    this.draft.replace(menu.start, menu.candidates[chosen] ?? '');
    this.menu = { ...menu, chosen };
    return true;
  }

  private async complete(): Promise<void> {
    const { draft } = this;
    if (draft.text.slice(draft.lineStart, draft.cursor).trim() === '') {
      draft.insert('  ');
      return;
    }
    const { start, candidates } = await this.language.complete(draft.text, draft.cursor);
    const shared = sharedStart(candidates);
    if (candidates.length === 1 || shared.length > draft.cursor - start) draft.replace(start, shared);
    if (candidates.length > 1) this.menu = { start, candidates, chosen: -1 };
  }
}
