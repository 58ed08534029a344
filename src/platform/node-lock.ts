// A lock on a file that the operating system drops when its process ends, however that happens. Node has no `flock`, so
// macOS and the BSDs lock as they open, and Linux and Windows hold a name that only one process can listen on.
import { constants } from 'node:fs';
import { open } from 'node:fs/promises';

const O_EXLOCK = 0x20;

type Unlock = () => Promise<void>;

async function lockByOpening(path: string): Promise<Unlock> {
  const handle = await open(path, constants.O_RDONLY | constants.O_NONBLOCK | O_EXLOCK);
  return () => handle.close();
}

async function lockByName(name: string): Promise<Unlock> {
  const { createServer } = await import('node:net');
  const server = createServer((socket) => socket.destroy()).unref();
  await new Promise<void>((resolve, reject) =>
    server.on('error', reject).listen({ path: name, exclusive: true }, resolve),
  );
  return () =>
    new Promise((resolve) =>
      server.close(() => {
        resolve();
      }),
    );
}

/** Undefined if another process has it. */
export async function lockFile(path: string, identity: string): Promise<Unlock | undefined> {
  try {
    if (process.platform === 'win32') return await lockByName(`\\\\.\\pipe\\pleat-${identity}`);
    // Versions of Node differ in whether they pad an abstract name, so this one fills the whole address.
    if (['linux', 'android'].includes(process.platform))
      return await lockByName(`\0pleat-${identity}`.padEnd(108, '-'));
    return await lockByOpening(path);
  } catch (error) {
    if (['EADDRINUSE', 'EAGAIN'].includes((error as NodeJS.ErrnoException).code ?? '')) return undefined;
    throw error;
  }
}
