import type { Span } from '../../contract/positions';

/** A file that is there, but whose text cannot be had. */
export interface Unreadable {
  cause: string;
}

/** The files that the service model may read. */
export interface Texts {
  paths: readonly string[];
  /** Undefined when there is no such file. */
  read: (path: string) => string | Unreadable | undefined;
  /** The name of the repository's top folder. */
  rootName: string;
  /** What stands in for a secret. */
  hide: (secret: string) => string;
}

export interface ServiceProblem {
  path: string;
  code: 'compose_read_failed' | 'compose_malformed';
  message: string;
  span?: Span;
}

export function textOf(texts: Pick<Texts, 'read'>, path: string): string | undefined {
  const text = texts.read(path);
  return typeof text === 'string' ? text : undefined;
}
