// The programs that a probe may start, and the folder in which they work.

export const ALLOWED_TOOLS = [
  'git',
  'rg',
  'ast-grep',
  'semgrep',
  'gitleaks',
  'syft',
  'grype',
  'docker',
  'podman',
  'strace',
] as const;
export type ToolName = (typeof ALLOWED_TOOLS)[number];

export interface ToolSpec {
  name: ToolName;
  versionArgs: readonly string[];
  minVersion?: string;
  /** For a tool that ships with Codegenie: where it may be in its npm packages. */
  bundled?: readonly string[];
  /** How to get it. */
  install: string;
  env?: Record<string, string>;
}

export interface Tool extends Executable {
  version: string;
}

export interface Executable {
  name: ToolName;
  path: string;
  /** Its PATH: folders outside the repository. */
  searchPath: readonly string[];
}

export interface RunOptions {
  cwd: string;
  timeoutMs?: number;
  signal?: AbortSignal;
  env?: Record<string, string | undefined>;
  /** Written to its standard input. */
  input?: string;
  /** Lets the editor and the quick probes go first. */
  lowPriority?: boolean;
  /** An image build on Linux, which is wound down instead of killed, even if this process is killed. */
  isImageBuild?: boolean;
}

export interface RunResult {
  ending: 'exited' | 'not_started' | 'timed_out' | 'too_much_output';
  /** As a shell reports it: 128 plus the number of a fatal signal, 126 when it could not start. */
  exitCode: number;
  stdout: string;
  stdoutBytes: Buffer;
  stderr: string;
}

export type RunTool = (args: readonly string[], options: Omit<RunOptions, 'lowPriority'>) => Promise<RunResult>;

export interface TextFile {
  path: string;
  text: string;
}

/**
 * A private folder that lasts for one probe run. Scanners read decoded copies here instead of the repository: they
 * see exactly the text that was digested, whatever its encoding, and meet none of the repository's links or settings.
 */
export interface Scratch {
  /** A new folder holding these files. */
  write(files: readonly TextFile[]): Promise<string>;
  /** Runs `use` on copies of the files, and removes them afterwards. */
  withCopies<T>(files: readonly TextFile[], use: (folder: string) => Promise<T>): Promise<T>;
}
