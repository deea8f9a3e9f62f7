import { UserError } from '../../contract/errors';
import { excerpt, KnownSecrets, redact, type Redacted } from '../../engine/redaction';
import { Workspace } from '../../engine/running/workspace';
import { probes } from '../../probes';
import { readCorpus } from './corpus';
import type { SearchResult } from './ranking';

export type { SearchResult };

export const DEFAULT_RESULTS = 10;
export const MOST_RESULTS = 100;
const LONGEST_QUERY = 1000;

export interface SearchRequest {
  directory: string;
  query: string;
  limit?: number;
  /** When false, no program is started and no URL is fetched. */
  isTrusted?: boolean;
  signal?: AbortSignal;
}

export interface SearchAnswer {
  query: string;
  /** Best first, one for each document. */
  results: SearchResult[];
  documents_searched: number;
  warnings: string[];
}

/** Searches the decisions, the notes and the external documents by BM25. It needs no stored context and writes none. */
export async function searchDocs(request: SearchRequest): Promise<Redacted<SearchAnswer>> {
  const { directory, isTrusted, signal, limit = DEFAULT_RESULTS } = request;
  const query = excerpt(request.query, 0, LONGEST_QUERY);
  if (!/[\p{L}\p{N}]/u.test(query)) throw new UserError('Give at least one word to search for.');
  if (!Number.isInteger(limit) || limit < 1) throw new UserError('The limit must be a whole number, 1 or more.');
  const workspace = await Workspace.open({ directory, probes, isTrusted, signal });
  const known = new KnownSecrets();
  const { documents, warnings } = await readCorpus(workspace, known);
  try {
    workspace.cache.save(known);
  } catch {
    // Without a cache the next search is slower, and as right.
  }
  const { rank } = await import('./ranking');
  const results = await rank(documents, query, { limit: Math.min(limit, MOST_RESULTS), known, signal });
  return redact({ query, results, documents_searched: documents.length, warnings }, known);
}
