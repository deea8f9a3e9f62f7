import type { Scope } from '../../../formats/container/dockerfile/scope';
import { mountsOf } from '../../../formats/container/dockerfile/stages';
import type { Instruction } from '../../../formats/container/dockerfile/syntax';
import { shebangOf } from '../../../formats/source/shell';
import { escapeWildcards } from '../../../formats/text/wildcards';
import type { Files, Site } from '../../files';
import { fromTop } from '../shipping/plan';
import { plainCopy, resolveIn } from './copy';
import type { Settings } from './settings';
import { withChange, type Change, type CopyOrigin, type Snapshot } from './snapshot';
import { Walk } from './walk';

const HEREDOC_PATH = '/dev/pipes/script';

interface RunSetting {
  files: Files;
  before: Snapshot;
  settings: Settings;
  scope: Scope;
  locate: (span: Site['span']) => Site;
  mounted: (from: string | undefined) => CopyOrigin;
}

/** A mount is there for this one RUN, so it is no part of the stage's own changes. */
function mountChanges(instruction: Instruction, { before, scope, locate, mounted }: RunSetting): Change[] {
  const site = locate(instruction);
  return mountsOf(instruction).flatMap(({ type, from, source, target }): Change[] => {
    if (target === undefined) return [];
    const destination = resolveIn(before.workdir, scope.fill(target));
    if (type !== 'bind') return [{ kind: 'write', site, path: destination }];
    const origin = mounted(from && scope.fill(from));
    return [plainCopy(origin, escapeWildcards(fromTop(scope.fill(source))), destination, site)];
  });
}

/** The heredoc that is a RUN's whole script, as opposed to one that a command reads. */
export const scriptHeredocOf = ({
  keyword,
  heredocs,
  rest,
}: Instruction): Instruction['heredocs'][number] | undefined =>
  keyword === 'RUN' && /^<<-?\s*\S+$/.test(rest.text) ? heredocs[0] : undefined;

/** Follows what one RUN starts. */
export function walkRun(instruction: Instruction, setting: RunSetting): Walk {
  const { files, before, settings, scope, locate } = setting;
  const { args, isJson, heredocs, rest } = instruction;
  const site = locate(instruction);
  const snapshot = mountChanges(instruction, setting).reduce(withChange, { ...before, env: scope.variables });
  const argv = args.map(({ text }) => text);
  if (isJson) return new Walk(files, snapshot, 'build').start(argv, site);
  const heredoc = scriptHeredocOf(instruction);
  if (!heredoc) {
    const text = [rest.text, ...heredocs.map(({ name, body }) => body.text + name)].join('\n');
    const inLine = ({ start, end }: Site['span']) =>
      start < rest.text.length ? locate(instruction.locate(start, Math.min(end, rest.text.length))) : site;
    return new Walk(files, snapshot, 'build').startShell(settings.shell, text, inLine, site);
  }
  const { text, start: offset } = heredoc.body;
  const inBody = ({ start, end }: Site['span']) => locate({ start: offset + start, end: offset + end });
  if (!shebangOf(text)) return new Walk(files, snapshot, 'build').startShell(settings.shell, text, inBody, site);
  // The builder runs a heredoc that has a `#!` line as a file, and starts that through the shell.
  const withScript = withChange(snapshot, { kind: 'inline', site, path: HEREDOC_PATH, text, locate: inBody });
  return new Walk(files, withScript, 'build').startShell(settings.shell, HEREDOC_PATH, () => site, site);
}
