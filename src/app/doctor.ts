import { NotRun } from '../contract/errors';
import { toolsOf } from '../contract/probe';
import type { ToolSpec } from '../contract/tools';
import { Cache } from '../engine/cache/cache';
import { redact } from '../engine/redaction';
import { loadConfig } from '../engine/repository/config';
import { resolveRoot } from '../engine/repository/inventory';
import { Toolbox } from '../engine/tools/toolbox';
import { probes } from '../probes';

const GIT: ToolSpec = {
  name: 'git',
  versionArgs: ['--version'],
  install: 'Install git to record commits and to use its ignore rules in full.',
};

export interface ToolReport {
  name: string;
  isBundled: boolean;
  path: string | null;
  version: string | null;
  problem: { cause: string; remedy: string } | null;
}

/** Which tools a gather of this directory would use. Each is really started. */
export async function checkTools(directory: string, signal?: AbortSignal) {
  const root = resolveRoot(directory);
  const toolbox = new Toolbox(root, loadConfig(root, probes).toolPaths, new Cache(null, ''), signal);
  const check = async (spec: ToolSpec): Promise<ToolReport> => {
    const report = { name: spec.name, isBundled: spec.bundled !== undefined, path: toolbox.locate(spec)?.path ?? null };
    try {
      return { ...report, version: (await toolbox.resolve(spec)).version, problem: null };
    } catch (error) {
      if (!(error instanceof NotRun)) throw error;
      return { ...report, version: null, problem: { cause: error.message, remedy: error.remedy } };
    }
  };
  return redact(await Promise.all([...toolsOf(probes), GIT].map(check)));
}
