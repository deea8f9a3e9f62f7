import type { Span } from '../../contract/positions';
import { findSecretCandidates } from '../../formats/secrets/detect';
import { isDistinctive, isSecretAssignment } from '../../formats/secrets/values';
import { digestOf, digestOfValue } from '../platform/digest';

declare const redactedBrand: unique symbol;

/** Only `redact` makes one. The writer, the cache and the front ends accept nothing else. */
export type Redacted<T> = T & { readonly [redactedBrand]: true };

export const fingerprintOf = (secret: string): string => digestOf(secret).slice(0, 8);

export const markerFor = (secret: string): string => `<REDACTED:fingerprint=${fingerprintOf(secret)}>`;

const MARKER = /<REDACTED:fingerprint=[\da-f]{8}>/g;
const PREFIX_LENGTH = 8;

const openingAt = (text: string, at: number) =>
  (text.charCodeAt(at) * 961 + text.charCodeAt(at + 1) * 31 + text.charCodeAt(at + PREFIX_LENGTH - 1)) & 0xffff;

/** Secrets that were recognised in one place, so that they are hidden where nothing else gives them away. */
export class KnownSecrets {
  /** Each secret, and the file that it was found in. */
  private readonly sources = new Map<string, string>();
  private readonly byPrefix = new Map<string, string[]>();
  /** Flags a hash of how each secret starts, so that most places cost one look-up. */
  private openings?: Uint8Array;

  learn(secret: string, source: string): void {
    // A key's lines turn up one by one in snippets.
    const parts = [secret, ...(secret.includes('PRIVATE KEY') ? (secret.match(/[A-Za-z0-9+/=]{20,}/g) ?? []) : [])];
    for (const part of parts) {
      if (!isDistinctive(part) || this.sources.has(part) || source.includes(part)) continue;
      this.sources.set(part, source);
      (this.openings ??= new Uint8Array(1 << 16))[openingAt(part, 0)] = 1;
      const prefix = part.slice(0, PREFIX_LENGTH);
      this.byPrefix.set(prefix, [...(this.byPrefix.get(prefix) ?? []), part]);
    }
  }

  get digest(): string {
    return digestOfValue([...this.sources.keys()].map(fingerprintOf).sort());
  }

  find(text: string): (Span & { source: string })[] {
    const found = [];
    const { openings } = this;
    for (let start = 0; openings && start + PREFIX_LENGTH <= text.length; start++) {
      if (openings[openingAt(text, start)] === 0) continue;
      for (const secret of this.byPrefix.get(text.slice(start, start + PREFIX_LENGTH)) ?? []) {
        if (text.startsWith(secret, start))
          found.push({ start, end: start + secret.length, source: this.sources.get(secret) ?? '' });
      }
    }
    return found;
  }
}

function maskSpans(text: string, spans: Span[]): string {
  const merged: Span[] = [];
  for (const { start, end } of spans.sort((a, b) => a.start - b.start)) {
    const last = merged.at(-1);
    if (last && start < last.end) last.end = Math.max(last.end, end);
    else merged.push({ start, end });
  }
  let result = '';
  let copied = 0;
  for (const { start, end } of merged) {
    result += text.slice(copied, start) + markerFor(text.slice(start, end));
    copied = end;
  }
  return result + text.slice(copied);
}

function redactText(text: string, known?: KnownSecrets, sourcesUsed?: Set<string>): string {
  const recognised = findSecretCandidates(text);
  const met = known?.find(text) ?? [];
  if (recognised.length + met.length === 0) return text;
  const markers = [...text.matchAll(MARKER)];
  const outsideMarkers = ({ start, end }: Span) => !markers.some((m) => start < m.index + m[0].length && end > m.index);
  const remembered = met.filter(outsideMarkers);
  for (const { source } of remembered) sourcesUsed?.add(source);
  const spans = [...recognised.filter(outsideMarkers), ...remembered];
  // Hiding one secret can change how its neighbour reads, so this runs until nothing is left.
  return spans.length === 0 ? text : redactText(maskSpans(text, spans), known, sourcesUsed);
}

/** In an argument list, `--password` and its value are separate strings. */
const isSecretArgument = (before: unknown, value: unknown): value is string =>
  typeof before === 'string' &&
  typeof value === 'string' &&
  /^--[\w-]+$/.test(before) &&
  !value.startsWith('-') &&
  isSecretAssignment(before, value);

/**
 * A copy of a JSON value in which every secret, in keys too, is replaced by its marker.
 * `sourcesUsed` collects the files whose known secrets were met.
 */
export function redact<T>(value: T, known?: KnownSecrets, sourcesUsed?: Set<string>): Redacted<T> {
  const seen = new Map<string, string>();
  const text = (original: string) => {
    let result = seen.get(original);
    if (result === undefined) seen.set(original, (result = redactText(original, known, sourcesUsed)));
    return result;
  };
  const copy = (item: unknown): unknown => {
    if (typeof item === 'string') return text(item);
    if (Array.isArray(item))
      return item.map((member, index) =>
        isSecretArgument(item[index - 1], member) ? markerFor(member) : copy(member),
      );
    if (typeof item !== 'object' || item === null) return item;
    const result: Record<string, unknown> = {};
    for (const key of Object.keys(item)) {
      const member = copy((item as Record<string, unknown>)[key]);
      if (key !== '__proto__') result[text(key)] = member;
      else Object.defineProperty(result, key, { value: member, enumerable: true, writable: true, configurable: true });
    }
    return result;
  };
  return copy(value) as Redacted<T>;
}

/** A member of a redacted value is redacted too. */
export const partOf = <T, Key extends keyof T>(whole: Redacted<T>, key: Key) => whole[key] as Redacted<T[Key]>;

/**
 * The part of a long text around an offset. Secrets are hidden first and no word is cut,
 * because half of a secret, or one without its name, would no longer be recognised.
 */
export function excerpt(text: string, around = 0, length = 200): string {
  if (text.length <= length) return text.trim();
  const margin = 2048;
  const windowStart = Math.max(0, around - margin);
  const hidden: string = redact(text.slice(windowStart, around + length + margin));
  let from = Math.max(0, Math.min(around - windowStart - length / 4, hidden.length - length));
  let to = Math.min(from + length, hidden.length);
  const isBoundary = (at: number) => at === 0 || at === hidden.length || /[\s"'`(),;]/.test(hidden.charAt(at));
  while (from < to && !isBoundary(from)) from++;
  while (to > from && !isBoundary(to)) to--;
  return `${windowStart + from > 0 ? '…' : ''}${hidden.slice(from, to).trim()}${to < hidden.length ? '…' : ''}`;
}
