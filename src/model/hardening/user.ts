import type { FixDraft } from '../../contract/finding';
import { baseNameOf } from '../breaks/subject';
import type { Image } from '../image/image';
import { mostPrivileged } from '../image/user';
import { fault, type Fault } from '../rules';

/** `root-user` or `unknown-user`, on the USER line or else the stage's FROM. */
export function userFaults(image: Image): Fault[] {
  const { stage, role } = image;
  const {
    run: { user, container, start },
    privilege,
  } = mostPrivileged(image);
  const isInherited = !user || (!user.instruction && !container?.user) || user.site.path !== stage.path;
  const own = user?.instruction && user.site.path === stage.path ? user.instruction : undefined;
  const site = container?.user && user ? user.site : { path: stage.path, span: own ?? stage.stage.from };
  const name = baseNameOf(stage);
  // Nobody deploys the others, so what they inherit is not worth a line.
  const severity = role === 'service' || !isInherited ? undefined : 'info';
  if (role === 'export' || (!start && stage.snapshot.base?.kind === 'empty')) return [];
  if (privilege === 'unknown' && !user && !/non-?root|rootless|unprivileged/.test(name)) {
    const message = `The user is unknown: this image sets none, so it runs as root unless ${name} says otherwise. Add USER, or describe that base in .codegenie/bases.yaml.`;
    return [fault('unknown-user', site, message, { severity })];
  }
  if (privilege === 'supervises') {
    const message =
      'The first process runs as root, though its workers may not. A set-up that needs no root, with a port above 1024 and USER, is safer.';
    return [fault('root-user', site, message, { severity: severity ?? 'low' })];
  }
  if (privilege !== 'root') return [];
  const offered = stage.snapshot.base?.unprivilegedUser;
  const remedy = offered ? `Add USER ${offered}` : 'Add USER with an unprivileged user or a number, such as 65532';
  if (container?.user)
    return [fault('root-user', site, `This runs ${image.id} as root. Give it an unprivileged user.`, { severity })];
  const message = own
    ? 'This image runs as root. End its stage with USER and an unprivileged user.'
    : `This image runs as root, as ${name} does. ${remedy}.`;
  return [fault('root-user', site, message, { severity, fix: own ? undefined : toNonroot(image) })];
}

/** A distroless image has a twin that differs only in its user and its working folder. */
function toNonroot({ stage }: Image): FixDraft | undefined {
  const { site, from } = stage.foundation;
  const written = from.args[0]?.text ?? '';
  const keepsFolder =
    stage.steps[0]?.instruction.keyword === 'WORKDIR' || stage.steps.every(({ changes }) => changes.length === 0);
  const name = /^(gcr\.io\/distroless\/[\w-]+)(:latest)?$/.exec(written)?.[1];
  return name && keepsFolder ? { title: 'Use the nonroot tag', span: site.span, text: `${name}:nonroot` } : undefined;
}
