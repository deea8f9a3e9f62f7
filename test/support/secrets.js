// Made-up secrets, assembled at run time so that the project holds none.
import { createHash, generateKeyPairSync } from 'node:crypto';

const LETTERS = 'ABCDEFGHJKLMNPQRSTUVWXYZabcdefghijkmnopqrstuvwxyz23456789';

/** The same random-looking text for the same seed. */
export const randomText = (seed, length, alphabet = LETTERS) =>
  [...createHash('shake256', { outputLength: length }).update(String(seed)).digest()]
    .map((byte) => alphabet[byte % alphabet.length])
    .join('');

export const githubToken = (seed = 'github') => ['gh', 'p_', randomText(seed, 36)].join('');
export const awsKey = (seed = 'aws') => ['AK', 'IA', randomText(seed, 16, 'BCDFGHJKLMNPQRSTVWXZ234567')].join('');
export const privateKey = () =>
  generateKeyPairSync('ec', { namedCurve: 'P-256' }).privateKey.export({ type: 'pkcs8', format: 'pem' });
