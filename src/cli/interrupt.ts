/** Runs `action` with a signal that SIGINT aborts. A second SIGINT ends the process. */
export async function interruptibly(action: (signal: AbortSignal, abort: () => void) => Promise<void>): Promise<void> {
  const running = new AbortController();
  const abort = (): void => {
    running.abort();
  };
  process.once('SIGINT', abort);
  try {
    await action(running.signal, abort);
  } finally {
    process.off('SIGINT', abort);
  }
}
