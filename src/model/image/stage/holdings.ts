// Accounts and data that an image has. As in `lookup.ts`, `false` is proof.
import type { Answer } from '../../base/base';
import type { Files } from '../../files';
import { find, type Found, type Sought } from './lookup';
import { newestFirst, type Snapshot } from './snapshot';

export type DataKind = 'certificates' | 'time_zones' | 'tmp' | 'passwd';

const CERTIFICATE_FILES = [
  '/etc/ssl/certs/ca-certificates.crt',
  '/etc/ssl/certs',
  '/etc/ssl/cert.pem',
  '/etc/ssl/ca-bundle.pem',
  '/etc/pki',
];

/** Where each is kept, the variables that can name another place, and who else supplies it. */
const DATA: Record<DataKind, { paths: string[]; variables: string[] } & Sought> = {
  certificates: {
    paths: CERTIFICATE_FILES,
    variables: ['SSL_CERT_FILE', 'SSL_CERT_DIR'],
    inBase: (base) => base.hasCertificates,
    inPackage: (supplied) => supplied.hasCertificates,
  },
  time_zones: {
    paths: ['/usr/share/zoneinfo', '/usr/local/go/lib/time/zoneinfo.zip'],
    variables: ['ZONEINFO', 'TZDIR', 'PYTHONTZPATH', 'GOROOT'],
    inBase: (base) => base.hasTimeZones,
    inPackage: (supplied) => supplied.hasTimeZones,
  },
  tmp: { paths: ['/tmp'], variables: ['TMPDIR'], inBase: (base) => base.hasTmp, inPackage: () => false },
  passwd: { paths: ['/etc/passwd'], variables: [], inBase: (base) => base.hasPasswd, inPackage: () => false },
};

function answerOf(all: Found[]): Answer {
  if (all.every(({ kind }) => kind === 'absent')) return false;
  return all.some(({ kind }) => kind !== 'absent' && kind !== 'unknown') ? true : null;
}

export function hasData(files: Files, snapshot: Snapshot, kind: DataKind): Answer {
  const sought = DATA[kind];
  const answer = answerOf(sought.paths.map((path) => find(files, snapshot, path, sought)));
  return answer === false && sought.variables.some((name) => snapshot.env.has(name)) ? null : answer;
}

export const variablesForData = (kind: DataKind): readonly string[] => DATA[kind].variables;

/** Whether the image has a user or a group of this name. */
export function hasAccount(files: Files, snapshot: Snapshot, kind: 'user' | 'group', name: string): Answer {
  for (const change of newestFirst(snapshot)) {
    if (change.kind === 'account' && change.argv.some((word) => word.split(/[=,:]/).includes(name))) return true;
    // A package that adds a user adds its group.
    if (change.kind === 'packages' && change.supplied.some((each) => each?.users.includes(name))) return true;
  }
  const sought: Sought = { inBase: () => false, inPackage: () => false };
  const isRewritten = find(files, snapshot, kind === 'user' ? '/etc/passwd' : '/etc/group', sought).kind !== 'absent';
  const { base } = snapshot;
  if (!base) return null;
  const inBase = kind === 'group' ? base.hasGroup(name) : isKnownId(base.userId(name));
  return inBase === false && isRewritten ? null : inBase;
}

const isKnownId = (id: number | false | null): Answer => (typeof id === 'number' ? true : id);

/** The id of a user as USER writes it; null when no file tells. */
export function userIdOf(snapshot: Snapshot, user: string): number | null {
  const [name = ''] = user.split(':');
  if (/^\d+$/.test(name)) return Number(name);
  if (name === 'root') return 0;
  for (const change of newestFirst(snapshot)) {
    if (change.kind !== 'account' || !change.argv.includes(name) || !/user/.test(change.argv[0] ?? '')) continue;
    const id = / (?:-[A-Za-z]*u|--uid)[ =]?(\d+)( |$)/.exec(change.argv.join(' '))?.[1];
    if (id !== undefined) return Number(id);
  }
  const id = snapshot.base?.userId(name);
  return typeof id === 'number' ? id : null;
}
