import { homedir } from 'node:os';
import path from 'node:path';
import { z } from 'zod';
import type { RepoFile, Repository } from '../../../contract/repository';
import { digestOfValue } from '../../../engine/platform/digest';
import { expandHome } from '../../../engine/platform/locations';
import { parseYamlDocuments } from '../../../formats/text/yaml';

export const UPDATE_DATABASE = 'Run "grype db update", which downloads it. Codegenie never does.';

/** grype's own limit. */
const MOST_DAYS = 5;

const settings = z.object({ db: z.object({ 'cache-dir': z.string().min(1) }) });

/** Where grype keeps its settings or its cache, which is not always where other programs do. */
function baseFolder(kind: 'config' | 'cache'): string {
  const { env, platform } = process;
  const named = kind === 'config' ? env.XDG_CONFIG_HOME : env.XDG_CACHE_HOME;
  if (named && path.isAbsolute(named)) return named;
  if (platform === 'darwin')
    return path.join(homedir(), 'Library', kind === 'config' ? 'Application Support' : 'Caches');
  if (platform !== 'win32') return path.join(homedir(), `.${kind}`);
  return path.join(env.LOCALAPPDATA ?? path.join(homedir(), 'AppData', 'Local'), kind === 'config' ? '' : 'cache');
}

function configuredFolder({ outside }: Repository): string | undefined {
  for (const location of [
    path.join(homedir(), '.grype.yaml'),
    path.join(baseFolder('config'), 'grype', 'config.yaml'),
  ]) {
    try {
      return settings.parse(parseYamlDocuments(outside.open(location, location)?.text() ?? '')[0]).db['cache-dir'];
    } catch {
      // It is absent, or says nothing about the database.
    }
  }
  return undefined;
}

export interface Database {
  folder: string;
  /** The note that grype writes beside each database that it installs, which holds that database's checksum. */
  notes: RepoFile[];
  /** Undefined when there is none. */
  version: string | undefined;
}

/** The database that "grype db update" would write for this user. */
export function findDatabase(repository: Repository): Database {
  const named = process.env.GRYPE_DB_CACHE_DIR || configuredFolder(repository);
  const folder = named ? path.resolve(expandHome(named)) : path.join(baseFolder('cache'), 'grype', 'db');
  const isWanted = (relative: string) => /^\d+\/(import\.json|vulnerability\.db)$/.test(relative);
  const files = repository.outside.list(folder, '$GRYPE_DB_CACHE_DIR', isWanted);
  const notes = files.filter((file) => file.path.endsWith('.json'));
  const version = digestOfValue(files.map((file) => [file.path, file.digest, file.size]));
  return { folder, notes, version: files.length > notes.length ? version : undefined };
}

export function ageWarnings(built: string, today: string): string[] {
  const day = built.slice(0, 10);
  return Date.parse(today) - Date.parse(day) > MOST_DAYS * 24 * 3600 * 1000
    ? [`grype's database was built on ${day}, so later advisories are missing. Run "grype db update".`]
    : [];
}
