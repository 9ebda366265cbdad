import { createHash, randomBytes, randomUUID } from 'node:crypto';

export const SEAL_LIFETIME_SECONDS = 600;

export interface Opened {
  /** Different for each sealed state, so that it can be used up. */
  id: string;
  content: unknown;
}

/**
 * Protects the state that a client carries from one round of a call to the next. It is encrypted
 * as well as signed, since it may hold the results of internal tools.
 */
export class Seal {
  readonly #key: Buffer;

  /** With no secret, only this process can open what it sealed. */
  constructor(secret: string | undefined) {
    this.#key = secret
      ? createHash('sha256').update(`openapi-mcp state:${secret}`).digest()
      : randomBytes(32);
  }

  /** `subject` stands for the caller and the call. The state opens for no other. */
  async close(content: unknown, subject: string): Promise<string> {
    const { EncryptJWT } = await import('jose');
    return new EncryptJWT({ content })
      .setProtectedHeader({ alg: 'dir', enc: 'A256GCM' })
      .setSubject(subject)
      .setJti(randomUUID())
      .setExpirationTime(`${SEAL_LIFETIME_SECONDS}s`)
      .encrypt(this.#key);
  }

  async open(state: string, subject: string): Promise<Opened | undefined> {
    const { jwtDecrypt } = await import('jose');
    try {
      const { payload } = await jwtDecrypt(state, this.#key, {
        subject,
        keyManagementAlgorithms: ['dir'],
      });
      return { id: String(payload.jti), content: payload.content };
    } catch {
      return undefined;
    }
  }
}
