import { createHash } from 'node:crypto';

export const digestOf = (content: string | Uint8Array): string =>
  createHash('sha256').update(content).digest('hex').slice(0, 32);

export const digestOfValue = (...parts: unknown[]): string => digestOf(JSON.stringify(parts));
