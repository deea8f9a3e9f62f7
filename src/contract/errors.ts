import type { Cause, NotRunOutcome } from './outcome';

/** Something that the user must correct: shown as one message with no stack, and exit code 2. */
export class UserError extends Error {
  constructor(
    message: string,
    /** Where in the repository, when it is one line's fault. */
    readonly at?: { path: string; line: number },
  ) {
    super(message);
  }
}

/** Ends a probe with a typed outcome. The message is the cause. */
export class NotRun extends Error {
  /** For code to branch on, where the outcome alone does not tell. */
  kind?: Cause;

  constructor(
    readonly outcome: NotRunOutcome,
    cause: string,
    readonly remedy: string,
    /** The slice to record, when it can say more than the probe's empty one. */
    readonly slice?: unknown,
  ) {
    super(cause);
  }

  because(kind: Cause | undefined): this {
    this.kind = kind;
    return this;
  }
}

export const errorCode = (error: unknown): string | undefined => (error as NodeJS.ErrnoException | null)?.code;

const SYSTEM_CAUSES: Record<string, string> = {
  EACCES: 'permission denied',
  EPERM: 'permission denied',
  ENOENT: 'it does not exist',
  ENOTDIR: 'a file stands where a folder is needed',
  EEXIST: 'something else has that name',
  EISDIR: 'it is a folder',
  ELOOP: 'it is a symbolic link',
  ENOSPC: 'the disk is full',
  EROFS: 'the file system is read-only',
};

/** The cause in words. Node's own messages for system errors hold absolute paths, so they are not used. */
export function describeError(error: unknown): string {
  const code = errorCode(error);
  if (code && /^E[A-Z0-9]+$/.test(code)) return SYSTEM_CAUSES[code] ?? code;
  return error instanceof Error ? error.message : String(error);
}
