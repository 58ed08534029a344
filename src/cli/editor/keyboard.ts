// The keys of a terminal in raw mode. They wait here while a statement runs, except for Ctrl-C.
import { emitKeypressEvents, type Key as NodeKey } from 'node:readline';

/** `name` is such as `left`, `ctrl-a` or `alt-b`, or `text` for what is typed or pasted. */
export interface Key {
  readonly name: string;
  readonly text: string;
}

const [PASTE_ON, PASTE_OFF] = ['\x1b[?2004h', '\x1b[?2004l'];
const [PASTE_START, PASTE_END] = ['\x1b[200~', '\x1b[201~'];

export class Keyboard {
  /** While it is set, Ctrl-C calls it, and drops the keys that were typed ahead. */
  onInterrupt: (() => void) | undefined;
  private waiting: Key[] = [];
  private taken = 0;
  private wake: (() => void) | undefined;
  private pasted: string | undefined;
  private previous = '';
  private hasEnded = false;

  constructor() {
    emitKeypressEvents(process.stdin);
    process.stdin.on('keypress', this.receive).on('end', this.end).on('error', this.end);
    process.stderr.on('resize', this.resize);
    process.on('exit', this.release).on('SIGTERM', this.terminate);
    this.capture();
  }

  get hasKeys(): boolean {
    return this.taken < this.waiting.length;
  }

  /** Undefined once the terminal is gone. */
  async next(): Promise<Key | undefined> {
    while (!this.hasKeys && !this.hasEnded) {
      [this.waiting, this.taken] = [[], 0];
      await new Promise<void>((resolve) => (this.wake = resolve));
    }
    return this.waiting[this.taken++];
  }

  /** Returns when the job is in the foreground again. */
  suspend(): void {
    if (process.platform === 'win32') return;
    this.release();
    // As the terminal would, stop the whole job: a wrapper such as npx too.
    process.kill(0, 'SIGTSTP');
    this.capture();
  }

  close(): void {
    this.release();
    process.stdin.off('keypress', this.receive).off('end', this.end).pause();
    process.stderr.off('resize', this.resize);
    process.off('exit', this.release).off('SIGTERM', this.terminate);
  }

  private capture(): void {
    process.stdin.setRawMode(true).resume();
    process.stderr.write(PASTE_ON);
  }

  private readonly release = (): void => {
    if (this.hasEnded) return;
    process.stdin.setRawMode(false);
    process.stderr.write(PASTE_OFF);
  };

  private readonly terminate = (): void => {
    this.close();
    process.kill(process.pid, 'SIGTERM');
  };

  private readonly end = (): void => {
    this.hasEnded = true;
    this.wake?.();
  };

  private readonly resize = (): void => {
    this.push('resize');
  };

  private push(name: string, text = ''): void {
    this.waiting.push({ name, text });
    this.wake?.();
  }

  private readonly receive = (_: unknown, { sequence = '', name = '', ctrl, meta }: NodeKey): void => {
    const followsReturn = this.previous === '\r';
    this.previous = sequence;
    if (sequence === '\n' && followsReturn) return;
    if (sequence === PASTE_START) this.pasted = '';
    else if (sequence === PASTE_END) {
      this.push('text', this.pasted);
      this.pasted = undefined;
    } else if (this.pasted !== undefined) this.pasted += sequence === '\r' ? '\n' : sequence;
    else if (ctrl && name === 'c' && this.onInterrupt) {
      this.taken = this.waiting.length;
      this.onInterrupt();
    } else if (!/\p{Cc}/u.test(sequence)) this.push('text', sequence);
    else if (sequence === '\x1b[Z') this.push('shift-tab');
    else if (name === 'escape') this.push(name);
    else this.push(`${ctrl ? 'ctrl-' : meta ? 'alt-' : ''}${name === 'return' ? 'enter' : name}`);
  };
}
