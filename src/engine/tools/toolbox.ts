import { readFileSync, statSync } from 'node:fs';
import { createRequire } from 'node:module';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { NotRun } from '../../contract/errors';
import type { Tool, ToolSpec, Executable, ToolName } from '../../contract/tools';
import type { Bucket, Cache } from '../cache/cache';
import { digestOf } from '../platform/digest';
import { expandHome, packageRoot, withoutLocalPaths } from '../platform/locations';
import { KnownSecrets, redact } from '../redaction';
import type { Config } from '../repository/config';
import { Observations, statSignature } from '../repository/observations';
import { lastLine } from './failure';
import { runTool } from './runner';
import { executableName, isExecutable, ProgramSearch } from './search';

const VERSION_TIMEOUT_MS = 20_000;

const isOlder = (version: string, than: string) => version.localeCompare(than, 'en', { numeric: true }) < 0;

function findBundled(name: string, modules: readonly string[]): string | undefined {
  const moduleFolders = createRequire(path.join(packageRoot, 'package.json')).resolve.paths('any') ?? [];
  const installed = moduleFolders.flatMap((folder) =>
    modules.map((module) => path.join(folder, executableName(module))),
  );
  return [path.join(packageRoot, 'bin', executableName(name)), ...installed].find(isExecutable);
}

/** Finds each tool once per gather and checks that it works. */
export class Toolbox {
  private readonly search: ProgramSearch;
  private readonly versions: Bucket;
  private readonly resolved = new Map<ToolName, Promise<Tool>>();

  constructor(
    root: string,
    private readonly toolPaths: Config['toolPaths'],
    cache: Cache,
    private readonly signal?: AbortSignal,
    private readonly observations = new Observations(),
  ) {
    this.search = new ProgramSearch(root);
    this.versions = cache.bucket([root, 'tools'], 'versions');
    this.versions.keepsUnused = true;
  }

  locate({ name, bundled }: Pick<ToolSpec, 'name' | 'bundled'>): Executable | undefined {
    const configured = this.toolPaths[name];
    const usual = () => (bundled ? findBundled(name, bundled) : this.search.find(name));
    const file = configured ? expandHome(configured) : usual();
    for (const place of configured || bundled ? [file] : this.search.placesFor(name))
      if (place) this.observations.look(place);
    if (file === undefined || !path.isAbsolute(file) || !isExecutable(file)) return undefined;
    return { name, path: file, searchPath: [path.dirname(file), ...this.search.folders] };
  }

  /** Rejects with `NotRun` when the tool is missing, broken or too old. */
  resolve(spec: ToolSpec): Promise<Tool> {
    const tool = this.resolved.get(spec.name) ?? this.check(spec);
    this.resolved.set(spec.name, tool);
    return tool;
  }

  /** For a caller that saves nothing else: semgrep takes seconds to tell its version. */
  saveVersions(): void {
    try {
      this.versions.save(new KnownSecrets());
    } catch {
      // It is asked again next time.
    }
  }

  private async check(spec: ToolSpec): Promise<Tool> {
    const executable = this.locate(spec);
    if (!executable) throw this.missing(spec);
    // A version manager's shim stays the same file when the tool behind it changes, hence the day.
    const signature = `${statSignature(statSync(executable.path))}:${spec.bundled ? '' : new Date().toDateString()}`;
    let version = this.versions.get(spec.name, signature) as string | undefined;
    if (version === undefined) {
      version = await this.askVersion(spec, executable);
      this.versions.set(spec.name, signature, redact(version));
    }
    return { ...executable, version };
  }

  private missing({ name, bundled, install }: ToolSpec): NotRun {
    const outcome = { kind: 'skipped', reason: bundled ? 'tool_unhealthy' : 'tool_missing' } as const;
    const configured = this.toolPaths[name];
    if (!configured && bundled) return new NotRun(outcome, `the bundled ${name} is missing`, install);
    if (!configured) return new NotRun(outcome, `${name} is not installed`, install).because('not_installed');
    const cause = `${name} is set to ${withoutLocalPaths(configured, [])}, which is not the absolute path of a program`;
    return new NotRun(
      outcome,
      cause,
      `Correct or remove the codegenie.${name}Path setting, or tools.${name} in your own config.yaml.`,
    );
  }

  private async askVersion(spec: ToolSpec, executable: Executable): Promise<string> {
    const unhealthy = (cause: string) =>
      new NotRun({ kind: 'skipped', reason: 'tool_unhealthy' }, `${spec.name} ${cause}`, spec.install);
    const options = { cwd: tmpdir(), timeoutMs: VERSION_TIMEOUT_MS, signal: this.signal, env: spec.env };
    const { ending, exitCode, stdout, stderr } = await runTool(executable, spec.versionArgs, options);
    if (ending === 'timed_out') throw unhealthy(`did not tell its version within ${VERSION_TIMEOUT_MS / 1000} s`);
    if (ending !== 'exited' || exitCode !== 0) {
      throw unhealthy(`does not work: ${withoutLocalPaths(lastLine(stderr), []) || `exit code ${exitCode}`}`);
    }
    const version = /\d+\.\d+\.\d+/.exec(stdout.slice(0, 1000))?.[0];
    // A build from source may carry no version; its content then stands in for one.
    if (version === undefined) return `unversioned-${digestOf(readFileSync(executable.path)).slice(0, 8)}`;
    if (spec.minVersion && isOlder(version, spec.minVersion)) {
      throw unhealthy(`${version} is too old: ${spec.minVersion} or later is needed`);
    }
    return version;
  }
}
