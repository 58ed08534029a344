// The server's side of SCRAM-SHA-256 (RFC 5802 and RFC 7677), without channel binding.
import { createHash, createHmac, pbkdf2Sync, randomBytes, timingSafeEqual } from 'node:crypto';
import { malformed } from './wire/faults.js';

export const MECHANISM = 'SCRAM-SHA-256';
const ITERATIONS = 4096;

/** What RFC 3454 maps to a space, and to nothing. */
const OTHER_SPACES = /[\u00a0\u1680\u2000-\u200b\u202f\u205f\u3000]/g;
const INVISIBLE = /\u00ad|\u034f|\u1806|[\u180b-\u180d]|\u200c|\u200d|\u2060|[\ufe00-\ufe0f]|\ufeff/g;

function hmac(key: Buffer, text: string): Buffer {
  return createHmac('sha256', key).update(text).digest();
}

function sha256(bytes: Uint8Array): Buffer {
  return createHash('sha256').update(bytes).digest();
}

export interface Exchange {
  readonly challenge: string;
  /** The server's own proof, or undefined if the client's is wrong. */
  finish(response: string): string | undefined;
}

export class Verifier {
  private readonly salt = randomBytes(16);
  private readonly keys: readonly { readonly stored: Buffer; readonly server: Buffer }[];

  /** Some clients normalise a password by SASLprep and some do not, so both spellings count. */
  constructor(password: string) {
    const prepared = password.replace(OTHER_SPACES, ' ').replace(INVISIBLE, '').normalize('NFKC');
    this.keys = [...new Set([password, prepared || password])].map((spelling) => {
      const salted = pbkdf2Sync(spelling, this.salt, ITERATIONS, 32, 'sha256');
      return { stored: sha256(hmac(salted, 'Client Key')), server: hmac(salted, 'Server Key') };
    });
  }

  begin(opening: string): Exchange {
    const [, header, bare, theirs] = /^([ny],,)(n=[^,]*,r=([\x21-\x2b\x2d-\x7e]+)(?:,.*)?)$/s.exec(opening) ?? [];
    if (!header || !bare || !theirs) throw malformed('it does not open a SCRAM exchange without channel binding');
    const nonce = theirs + randomBytes(18).toString('base64');
    const challenge = `r=${nonce},s=${this.salt.toString('base64')},i=${ITERATIONS}`;
    const finish = (response: string): string | undefined => {
      const [, signed, proof = ''] = /^(.*),p=([A-Za-z0-9+/]{43}=)$/s.exec(response) ?? [];
      if (!`${signed ?? ''},`.startsWith(`c=${btoa(header)},r=${nonce},`))
        throw malformed('it does not go on with this SCRAM exchange');
      const transcript = [bare, challenge, signed].join();
      const key = this.keys.find(({ stored }) => {
        const signature = hmac(stored, transcript);
        const clientKey = Buffer.from(proof, 'base64').map((byte, i) => byte ^ (signature[i] ?? 0));
        return timingSafeEqual(sha256(clientKey), stored);
      });
      return key && `v=${hmac(key.server, transcript).toString('base64')}`;
    };
    return { challenge, finish };
  }
}
