import { randomBytes } from 'node:crypto';
import { readdirSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { errorCode } from '../../contract/errors';

export function isRunning(pid: number): boolean {
  try {
    process.kill(pid, 0);
    return true;
  } catch (error) {
    return errorCode(error) === 'EPERM';
  }
}

/** A name that says which process made it, so that what a killed one left behind can be told from work in progress. */
export const temporaryName = (): string => `codegenie-${process.pid}-${randomBytes(6).toString('hex')}.tmp`;

export function removeAbandoned(folder: string): void {
  for (const name of readdirSync(folder)) {
    const pid = /^codegenie-(\d+)-[\da-f]{12}\.tmp$/.exec(name)?.[1];
    if (pid === undefined || isRunning(Number(pid))) continue;
    try {
      rmSync(path.join(folder, name), { recursive: true, force: true });
    } catch {
      // Another user's, in a shared temporary folder.
    }
  }
}

/** Writes every file beside its target first and only then renames them, so a failed write changes nothing. */
export function replaceFiles(files: readonly (readonly [target: string, content: string])[]): void {
  const staged = files.map(([target, content]) => ({
    target,
    content,
    temporary: path.join(path.dirname(target), temporaryName()),
  }));
  try {
    for (const { temporary, content } of staged) writeFileSync(temporary, content, { flag: 'wx' });
    for (const { temporary, target } of staged) renameSync(temporary, target);
  } finally {
    for (const { temporary } of staged) rmSync(temporary, { force: true });
  }
}
