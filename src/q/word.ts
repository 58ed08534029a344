// An argument as a command or a script writes it. Only here do colons and brackets have a meaning: a plain string, which
// the API or a variable gives, is one value.

const ITEM = /:(?:\[(.*?)\](?=:|$)|([^:]*))/gs;

export class Word {
  constructor(
    readonly written: string,
    /** Puts in the values of variables. It gets the parts, so that no value is taken apart. */
    readonly expand: (part: string) => string = String,
  ) {}

  get isBracketed(): boolean {
    return /^\[.*\]$/s.test(this.written);
  }

  /** They stand between colons, each perhaps in brackets: `1:2` or `[9:00]:[17:00]`. */
  get items(): string[] {
    return Array.from(`:${this.written}`.matchAll(ITEM), ([, inBrackets, bare = '']) =>
      this.expand(inBrackets ?? bare),
    );
  }

  toString(): string {
    return this.expand(this.written);
  }
}
