import { programName } from '../../formats/source/shell';
import type { Image } from './image';
import type { Run } from './run';
import { userIdOf } from './stage/holdings';
import { changesOf, isUnresolved } from './stage/snapshot';

/** Each starts as root and runs its workers, or the programs that it supervises, as whom its configuration says. */
const SUPERVISOR =
  /^(nginx|openresty|httpd(-foreground)?|apache2(-foreground|ctl)?|apachectl|php-fpm[\d.]*|supervisord|s6-svscan|runsvdir|my_init|uwsgi|sshd|haproxy)$/;
const USER_SWITCHER = /^(gosu|su-exec)$/;

/** s6-overlay's, or the system's own. */
export const isSystemInit = (program: string): boolean => /^((\/usr)?\/sbin)?\/init$/.test(program);

/** `supervises`: the first process stays root, and its workers may not. */
export type Privilege = 'root' | 'supervises' | 'drops_root' | 'unprivileged' | 'unknown';

export function privilegeOf({ user, snapshot, start, container }: Run): Privilege {
  if (container?.run_as_non_root) return 'unprivileged';
  if (!user || isUnresolved(user.value)) return 'unknown';
  if (user.value !== '' && userIdOf(snapshot, user.value) !== 0) return 'unprivileged';
  if (!start) return 'root';
  const { invocations, unread, dropsRoot } = start.walk;
  const { base } = snapshot;
  const isTheBasesOwn = start.parts[0]?.isOfBase === true;
  if (
    invocations.some(({ argv: [program = ''] }) => SUPERVISOR.test(programName(program)) || isSystemInit(program)) &&
    !dropsRoot
  )
    return 'supervises';
  if (base?.dropsRoot && (isTheBasesOwn || start.walk.passesBaseEntrypoint))
    return base.kind === 'server' ? 'supervises' : 'drops_root';
  if (dropsRoot) return 'drops_root';
  // A script that could not be read may well use what was installed for the purpose.
  const hasSwitcher = changesOf(snapshot).some(
    (change) => change.kind === 'packages' && change.names.some((name) => USER_SWITCHER.test(name)),
  );
  return unread.length > 0 && hasSwitcher ? 'unknown' : 'root';
}

/** The run with the most privilege speaks for the image. */
export function mostPrivileged({ runs }: Image): { run: Run; privilege: Privilege } {
  const order: Privilege[] = ['root', 'supervises', 'unknown', 'drops_root', 'unprivileged'];
  const rated = runs.map((run) => ({ run, privilege: privilegeOf(run) }));
  return rated.reduce((most, next) => (order.indexOf(next.privilege) < order.indexOf(most.privilege) ? next : most));
}
