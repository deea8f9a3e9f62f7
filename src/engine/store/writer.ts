import { lstatSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import path from 'node:path';
import { describeError, errorCode, UserError } from '../../contract/errors';
import type { Redacted } from '../redaction';
import { statOf, type StatFacts } from '../repository/observations';
import type { Gathered } from '../running/gather';
import { removeAbandoned, replaceFiles } from './atomic';
import { CONTEXT_FOLDER, ENVELOPE_FILE, makeFolderInside, REPORT_FILE, RUN_FILE } from './folder';
import { withLock } from './lock';
import { toJson, toYaml } from './serialise';

export class ContextNotWritten extends UserError {}
export class ReadOnlyRepository extends ContextNotWritten {}

function holds(file: string, content: string): boolean {
  const stats = lstatSync(file, { throwIfNoEntry: false });
  return (
    stats?.isFile() === true && stats.size === Buffer.byteLength(content) && readFileSync(file, 'utf8') === content
  );
}

/**
 * Writes `.codegenie/context/`. Files that would not change are left alone, so watchers stay quiet.
 * Returns how it left each file. */
export async function writeContext(root: string, { envelope, raw, run }: Redacted<Gathered>, report: Redacted<string>) {
  const rawFiles = Object.entries(raw).map(([probe, output]) => [`raw/${probe}-raw.json`, output] as const);
  const files: (readonly [string, string])[] = [
    ...Object.entries(envelope.probes).map(([probe, { slice }]) => [`raw/${probe}.json`, toJson(slice)] as const),
    ...rawFiles.flatMap(([name, output]) => (output === null ? [] : [[name, toJson(output)] as const])),
    [REPORT_FILE, report],
    [RUN_FILE, toJson(run)],
    // Last, and complete in itself: a gather killed before this leaves the previous envelope.
    [ENVELOPE_FILE, toYaml(envelope)],
  ];
  try {
    const folder = makeFolderInside(root, CONTEXT_FOLDER);
    const write = (wanted: typeof files) =>
      replaceFiles(
        wanted
          .map(([name, text]) => [path.join(folder, name), text] as const)
          .filter(([file, text]) => !holds(file, text)),
      );
    write([['.gitignore', '*\n']]);
    const rawFolder = makeFolderInside(root, `${CONTEXT_FOLDER}/raw`);
    const left = new Map<string, StatFacts | undefined>();
    await withLock(path.join(folder, '.lock'), () => {
      [folder, rawFolder].forEach(removeAbandoned);
      write(files);
      for (const name of readdirSync(rawFolder)) {
        const [, probe = '', isToolOutput] = /^(\w+)(-raw)?\.json$/.exec(name) ?? [];
        const isOutdated = probe !== '' && (!(probe in envelope.probes) || (isToolOutput && raw[probe] === null));
        if (isOutdated) rmSync(path.join(rawFolder, name), { force: true });
      }
      for (const name of ['.gitignore', ...files.map(([each]) => each).filter((each) => each !== RUN_FILE)])
        left.set(path.join(folder, name), statOf(path.join(folder, name)));
    });
    return left;
  } catch (error) {
    const Refusal = ['EACCES', 'EPERM', 'EROFS'].includes(errorCode(error) ?? '')
      ? ReadOnlyRepository
      : ContextNotWritten;
    throw new Refusal(`${CONTEXT_FOLDER}: could not be written, ${describeError(error)}`);
  }
}
