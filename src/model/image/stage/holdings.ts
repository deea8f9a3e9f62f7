// Accounts and data that an image has. `false` is proof.
import { programName } from '../../../formats/source/shell';
import type { Answer } from '../../base/base';
import type { Files } from '../../files';
import type { Found } from './found';
import { find, mayBeAdded, type Sought } from './search';
import { isTooVast, newestFirst, type Snapshot } from './snapshot';

export type DataKind = 'certificates' | 'time_zones' | 'tmp' | 'passwd';

const UID_OPTION = / (-[A-Za-z]*u|--uid)[ =]?(?<id>\d+)( |$)/;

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

const isAboutUser = ([program = '']: string[]) => programName(program).includes('user');

/** A command that adds a user may add a group too. */
const mayAdd = (argv: string[], kind: 'user' | 'group', name: string) =>
  (kind === 'group' || isAboutUser(argv)) && argv.some((word) => word.split(/[=,:]/).includes(name));

/** Whether the image has a user or a group of this name. */
export function hasAccount(files: Files, snapshot: Snapshot, kind: 'user' | 'group', name: string): Answer {
  if (isTooVast(snapshot)) return null;
  for (const change of newestFirst(snapshot)) {
    if (change.kind === 'account' && mayAdd(change.argv, kind, name)) return true;
    // A package that adds a user adds its group.
    if (change.kind === 'packages' && change.supplied.some((each) => each?.users.includes(name))) return true;
  }
  const isRewritten = mayBeAdded(files, snapshot, kind === 'user' ? '/etc/passwd' : '/etc/group');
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
    if (change.kind !== 'account' || !change.argv.includes(name) || !isAboutUser(change.argv)) continue;
    const id = UID_OPTION.exec(change.argv.join(' '))?.groups?.id;
    if (id !== undefined) return Number(id);
  }
  const id = snapshot.base?.userId(name);
  return typeof id === 'number' ? id : null;
}
