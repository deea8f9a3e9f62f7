import type { FixDraft } from '../../contract/finding';
import type { Site } from '../files';
import { baseNameOf } from '../image/base-name';
import { baseReferenceOf } from '../image/describe';
import type { Image } from '../image/image';
import type { Run } from '../image/run';
import { mostPrivileged } from '../image/user';
import { fault, type Fault } from '../rules';

const NAMED_UNPRIVILEGED = /non-?root|rootless|unprivileged/;

/** The line to change: the deployment's, this Dockerfile's USER, or else the FROM of its stage. */
function placeOfUser(
  { stage }: Image,
  { user, container }: Run,
): { site: Pick<Site, 'path' | 'span'>; setBy: 'deployment' | 'instruction' | 'base' } {
  if (user && container?.user) return { site: user.site, setBy: 'deployment' };
  if (user?.instruction && user.site.path === stage.path)
    return { site: { path: stage.path, span: user.instruction }, setBy: 'instruction' };
  return { site: { path: stage.path, span: stage.stage.from }, setBy: 'base' };
}

export function userFaults(image: Image): Fault[] {
  const { id, stage, role } = image;
  const { run, privilege } = mostPrivileged(image);
  const { site, setBy } = placeOfUser(image, run);
  const name = baseNameOf(stage);
  // With nothing to start, it is a bundle of files rather than a container.
  if (role === 'export' || (!run.start && stage.snapshot.base?.kind === 'empty')) return [];
  // Nobody deploys the other roles, so what they inherit is not worth a line in the Problems panel.
  const severity = role !== 'service' && setBy === 'base' ? 'info' : undefined;
  if (privilege === 'unknown' && !run.user && !NAMED_UNPRIVILEGED.test(name)) {
    const remedy =
      baseReferenceOf(stage) === null ? 'Add USER' : 'Add USER, or describe that base in .codegenie/bases.yaml';
    const message = `The user is unknown: this image sets none, so it runs as root unless ${name} says otherwise. ${remedy}.`;
    return [fault('unknown-user', site, message, { severity })];
  }
  if (privilege === 'supervises') {
    const message =
      'The first process runs as root, though its workers may not. A set-up that needs no root, with a port above 1024 and USER, is safer.';
    return [fault('root-user', site, message, { severity: severity ?? 'low' })];
  }
  if (privilege !== 'root') return [];
  const offered = stage.snapshot.base?.unprivilegedUser;
  const remedy =
    offered && offered !== 'nobody'
      ? `Add USER ${offered}`
      : 'Add USER with an unprivileged user, or a number such as 65532';
  const messages = {
    deployment: `This runs ${id} as root. Give it an unprivileged user.`,
    instruction: 'This image runs as root. End its stage with USER and an unprivileged user.',
    base: `This image runs as root, as ${name} does. ${remedy}.`,
  };
  return [
    fault('root-user', site, messages[setBy], { severity, fix: setBy === 'base' ? toNonroot(image) : undefined }),
  ];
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
