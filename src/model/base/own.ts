import { readBasesFile, type BasesFile, type OwnBase } from '../../formats/container/bases-file';
import { parseImageReference } from '../../formats/container/image-reference';
import { Wildcard } from '../../formats/text/wildcards';
import type { Answer, Base } from './base';
import { MANAGER_COMMANDS } from './contents';
import { describePublicBase } from './describe';

/** A `*` here reaches across slashes, and a Wildcard's does not. */
const withoutSlashes = (text: string) => text.replaceAll('/', ' ');

function covers({ image }: OwnBase, text: string): boolean {
  const reference = parseImageReference(text);
  if (!reference) return false;
  const { name, tag, digest } = reference;
  const pattern = new Wildcard(withoutSlashes(image), { setNegators: null, globstar: 'none' });
  const tagged = `${name}:${tag ?? (digest === null ? 'latest' : '')}`;
  return [text, name, tagged].some((spelling) => pattern.matches(withoutSlashes(spelling)));
}

const nameOf = (path: string) => path.slice(path.lastIndexOf('/') + 1);

/** It may hold more than its model, so only the lack of a shell or a package manager still counts as proof. */
function resemble(model: Base, own: OwnBase): Base {
  const unlessMissing = (answer: Answer) => (answer === false ? null : answer);
  const added = own.programs ?? [];
  const searchPath = model.env.PATH?.split(':') ?? [];
  const hasShellAdded = added.some((program) => /^(sh|bash|ash|dash|busybox)$/.test(nameOf(program)));

  function hasProgram(nameOrPath: string): Answer {
    const spellings = [nameOrPath, ...searchPath.map((folder) => `${folder}/${nameOrPath}`)];
    if (spellings.some((spelling) => added.includes(spelling))) return true;
    const name = nameOf(nameOrPath);
    const isAdded = added.some((program) => nameOf(program) === name);
    const carriesOver = !isAdded && (MANAGER_COMMANDS.has(name) || (name === 'sh' && !hasShellAdded));
    const answer = model.hasProgram(nameOrPath);
    return carriesOver ? answer : unlessMissing(answer);
  }

  return {
    ...model,
    isMinimal: model.isMinimal && !hasShellAdded,
    hasShell: hasShellAdded || model.hasShell,
    endOfLife: own.endOfLife ? [{ subject: own.image, of: 'system', date: own.endOfLife }] : model.endOfLife,
    user: own.user ?? model.user,
    workdir: own.workdir ?? model.workdir,
    ...(own.entrypoint && { entrypoint: own.entrypoint, entrypointRunsArguments: false, cmd: null, dropsRoot: false }),
    hasCertificates: unlessMissing(model.hasCertificates),
    hasTimeZones: unlessMissing(model.hasTimeZones),
    hasTmp: unlessMissing(model.hasTmp),
    hasPasswd: unlessMissing(model.hasPasswd),
    hasProgram,
    hasLibrary: (name) => unlessMissing(model.hasLibrary(name)),
    hasGroup: (name) => unlessMissing(model.hasGroup(name)),
    userId(name) {
      const id = model.userId(name);
      return id === false ? null : id;
    },
  };
}

/** What is known of a base image. The first of `own` that covers it wins over the catalogue. */
export function describeBase(reference: string, own: readonly OwnBase[] = []): Base | undefined {
  const entry = own.find((each) => covers(each, reference));
  if (!entry) return describePublicBase(reference);
  const model = describePublicBase(entry.like);
  return model && resemble(model, entry);
}

/** The usable entries of one bases.yaml, and all that is wrong with it, in the file's order. */
export function readOwnBases(text: string): BasesFile {
  const { bases, problems } = readBasesFile(text);
  const unknown = bases.filter(({ like }) => describePublicBase(like) === undefined);
  const refusals = unknown.map(({ like, likeSpan }) => ({
    message: `This entry is ignored: "${like}" is not a known base. Name a public image, such as debian:13-slim.`,
    span: likeSpan,
  }));
  return {
    bases: bases.filter((base) => !unknown.includes(base)),
    problems: [...problems, ...refusals].sort((left, right) => left.span.start - right.span.start),
  };
}
