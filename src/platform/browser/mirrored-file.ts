// A database file for a thread that cannot reach OPFS synchronously. Reads come from an image in memory. Each change
// goes to the image and, in order, to a worker that holds the file, so the disk sees just what it would see in Node.
import { defined, PleatError, SqlState } from '../../types/errors.js';
import type { OpenFile } from './direct-file.js';
import { cannot, explained } from './failures.js';
import { FileImage } from './file-image.js';
import type { Answer, Change, Question } from './file-worker.js';

const NO_WORKER = "its worker failed; it must come from the page's own origin, and the content policy must allow it";

class FileWorker {
  private readonly worker: Worker;
  private readonly waiting: ((answer: Answer) => void)[] = [];
  private death: Answer | undefined;

  constructor(path: string) {
    const failure = cannot('open', path, SqlState.ioError, NO_WORKER);
    try {
      // In the form that threads.ts explains.
      this.worker = new Worker(new URL('pleatdb/file-worker.js', import.meta.url), { type: 'module' });
    } catch {
      throw failure;
    }
    this.worker.onmessage = ({ data }) => this.waiting.shift()?.(data as Answer);
    this.worker.onerror = () => {
      this.death = { failure: { code: SqlState.ioError, message: failure.message } };
      for (const settle of this.waiting.splice(0)) settle(this.death);
    };
  }

  tell(change: Change, transfer: Transferable[] = []): void {
    this.worker.postMessage(change, transfer);
  }

  async ask(question: Question): Promise<Answer> {
    this.worker.postMessage(question);
    const answer = this.death ?? (await new Promise<Answer>((resolve) => this.waiting.push(resolve)));
    if (answer.failure) throw new PleatError(answer.failure.code, answer.failure.message);
    return answer;
  }

  /** Ending the worker lets go of the file in any case, but not at once. */
  async close(): Promise<void> {
    await this.ask({ kind: 'close' }).catch(() => undefined);
    this.worker.terminate();
  }
}

export async function openMirrored(path: string, create: boolean): Promise<OpenFile> {
  const worker = new FileWorker(path);
  const { contents } = await worker.ask({ kind: 'open', path, create }).catch(async (error: unknown) => {
    await worker.close();
    throw error;
  });
  const { pages, size } = defined(contents);
  const image = new FileImage(pages, size);
  return {
    size: () => image.size(),
    read: (target, position) => image.read(target, position),
    write(source, position) {
      try {
        const bytes = source.slice();
        image.write(bytes, position);
        worker.tell({ kind: 'write', bytes, position }, [bytes.buffer]);
      } catch (cause) {
        throw explained('write', path, cause);
      }
    },
    truncate(size) {
      image.truncate(size);
      worker.tell({ kind: 'truncate', size });
    },
    async sync() {
      await worker.ask({ kind: 'sync' });
    },
    close: () => worker.close(),
  };
}
