// Colours, for terminals whose users want them.
const CODES = { bold: '1', dim: '90', inverse: '7', red: '31', green: '32', yellow: '33', magenta: '35', cyan: '36' };

export type Style = keyof typeof CODES;
export type Paint = (style: Style | undefined, text: string) => string;

export const PLAIN: Paint = (_, text) => text;

/** Whether the stream obeys escape sequences. */
export function isCapable(stream: NodeJS.WriteStream): boolean {
  return stream.isTTY && process.env.TERM !== 'dumb';
}

export function painterOf(stream: NodeJS.WriteStream): Paint {
  if (!isCapable(stream) || process.env.NO_COLOR) return PLAIN;
  return (style, text) => (style && text !== '' ? `\x1b[${CODES[style]}m${text}\x1b[0m` : text);
}

/** A terminal that does not know its size says 0. */
export function sizeOf(stream: NodeJS.WriteStream): { width: number; height: number } {
  return { width: stream.columns || 80, height: stream.rows || 24 };
}
