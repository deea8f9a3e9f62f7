// The real syft and grype, and a small database of made-up advisories in grype's own format.
import { execFileSync } from 'node:child_process';
import { copyFileSync } from 'node:fs';
import path from 'node:path';
import { supplyChainFolder } from '../../scripts/test-tools/supply-chain.mjs';
import { scratchFolder } from './repo.js';

export const toolPaths = {
  syft: path.join(supplyChainFolder, 'bin', 'syft'),
  grype: path.join(supplyChainFolder, 'bin', 'grype'),
};

/** Runs one of the two directly, with nothing that would reach the network. */
export const runOffline = (name, args, env = {}) =>
  execFileSync(toolPaths[name], args, {
    cwd: scratchFolder(),
    encoding: 'utf8',
    stdio: 'pipe',
    maxBuffer: Infinity,
    env: {
      HOME: scratchFolder(),
      SYFT_CHECK_FOR_APP_UPDATE: 'false',
      GRYPE_CHECK_FOR_APP_UPDATE: 'false',
      GRYPE_DB_AUTO_UPDATE: 'false',
      GRYPE_DB_VALIDATE_AGE: 'false',
      ...env,
    },
  });

const RUN_SQL = 'import sqlite3, sys; sqlite3.connect(sys.argv[1]).executescript(sys.stdin.read())';
const runSql = (file, statements) =>
  execFileSync('python3', ['-c', RUN_SQL, file], { input: ['BEGIN', ...statements, 'COMMIT'].join(';\n') });

function insert(table, row) {
  const literal = (value) =>
    value === null || typeof value === 'number'
      ? String(value)
      : `'${(typeof value === 'string' ? value : JSON.stringify(value)).replaceAll("'", "''")}'`;
  return `INSERT OR IGNORE INTO ${table} (${Object.keys(row)}) VALUES (${Object.values(row).map(literal)})`;
}

const metadata = (built) => insert('db_metadata', { build_timestamp: built, model: 6, revision: 1, addition: 10 });

function install(file, folder) {
  runOffline('grype', ['db', 'import', file], { GRYPE_DB_CACHE_DIR: folder });
  return path.join(folder, '6', 'vulnerability.db');
}

let emptyDatabase;

/** grype creates its own tables when it imports a database that lacks them. */
function withTables() {
  const file = path.join(scratchFolder(), 'seed.db');
  const columns =
    'build_timestamp datetime NOT NULL, model integer NOT NULL, revision integer NOT NULL, addition integer NOT NULL';
  runSql(file, [`CREATE TABLE db_metadata (${columns})`, metadata('2000-01-01T00:00:00Z')]);
  return install(file, scratchFolder());
}

const VERSION_FORMATS = {
  npm: 'semver',
  python: 'python',
  'go-module': 'go',
  'java-archive': 'maven',
  deb: 'deb',
  apk: 'apk',
};
const SYSTEMS = {
  deb: { id: 1, name: 'debian', release_id: 'debian', major_version: '12', minor_version: '', codename: 'bookworm' },
  apk: { id: 2, name: 'alpine', release_id: 'alpine', major_version: '3', minor_version: '19', codename: '' },
};

function rowsOf({ id, type, name, fixed, severity = 'high', cve, epss, kev }, index, built) {
  const [key, blob] = [index + 1, index * 3 + 1];
  const system = SYSTEMS[type];
  const provider_id = system?.name ?? (type === 'binary' ? 'nvd' : 'github');
  const cves = cve ? [cve] : [];
  const range = {
    version: { type: VERSION_FORMATS[type], constraint: fixed ? `<${fixed}` : '' },
    fix: fixed ? { version: fixed, state: 'fixed' } : { state: 'not-fixed' },
  };
  const description = {
    id,
    description: `A made-up flaw in ${name}`,
    refs: [{ url: `https://advisories.example/${id}` }],
    aliases: cves,
    severities: [{ scheme: 'CHMLN', value: severity, rank: 1 }],
  };
  const affected = { id: key, vulnerability_id: key, blob_id: blob + 1 };
  const packageKey = `(SELECT id FROM packages WHERE ecosystem = '${type}' AND name = '${name}')`;
  const cpe = {
    id: key,
    part: 'a',
    vendor: name,
    product: name,
    edition: '',
    language: '',
    software_edition: '',
    target_hardware: '',
    target_software: '',
    other: '',
  };
  return [
    insert('providers', { id: provider_id, version: '1', date_captured: built }),
    insert('blobs', { id: blob, value: description }),
    insert('blobs', { id: blob + 1, value: { cves, ranges: [range] } }),
    insert('vulnerability_handles', { id: key, name: id, status: 'active', provider_id, blob_id: blob }),
    ...(system ? [insert('operating_systems', { ...system, label_version: '', channel: '' })] : []),
    ...(type === 'binary'
      ? [insert('cpes', cpe), insert('affected_cpe_handles', { ...affected, cpe_id: key })]
      : [
          insert('packages', { ecosystem: type, name }),
          insert('affected_package_handles', { ...affected, operating_system_id: system?.id ?? null }),
          `UPDATE affected_package_handles SET package_id = ${packageKey} WHERE id = ${key}`,
        ]),
    ...(epss ? [insert('epss_handles', { cve, epss, percentile: 0.5 })] : []),
    ...(kev
      ? [
          insert('blobs', { id: blob + 2, value: { cve } }),
          insert('known_exploited_vulnerability_handles', { cve, blob_id: blob + 2 }),
        ]
      : []),
  ];
}

/**
 * Installs a database, and returns the folder for GRYPE_DB_CACHE_DIR. An advisory is `{id, type, name}`, with syft's
 * package type, and may have `fixed`, `severity`, `cve`, `epss` and `kev`.
 */
export function buildDatabase(advisories, { built = new Date().toISOString(), folder = scratchFolder() } = {}) {
  const file = path.join(scratchFolder(), 'advisories.db');
  copyFileSync((emptyDatabase ??= withTables()), file);
  runSql(file, [
    'DELETE FROM db_metadata',
    metadata(built),
    insert('epss_metadata', { date: built }),
    ...advisories.flatMap((advisory, index) => rowsOf(advisory, index, built)),
  ]);
  install(file, folder);
  return folder;
}
