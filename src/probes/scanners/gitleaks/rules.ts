import path from 'node:path';
import { parse, stringify, TomlError, type TomlTable } from 'smol-toml';
import { describeError } from '../../../contract/errors';
import type { Repository } from '../../../contract/repository';
import type { Scratch } from '../../../contract/tools';
import { digestOfValue } from '../../../engine/platform/digest';
import { YAML_MAX_BYTES } from '../../../formats/text/yaml';
import { brokenRules } from '../rule-files';

export const CONFIG_FILE = '.gitleaks.toml';
/** gitleaks follows `extend.path` twice. */
const LONGEST_CHAIN = 3;

export interface GitleaksRules {
  version: string;
  /** The repository's config and those that it extends; empty for the default rules. */
  configs: TomlTable[];
  ignoreList: string;
  problems: string[];
}

const extension = (config: TomlTable) => Object.entries(config).find(([key]) => key.toLowerCase() === 'extend')?.[1];

/** Takes `extend.path` out of a config, in any letter case, as gitleaks reads its keys. */
function takeExtendedPath(config: TomlTable): string | undefined {
  const table = extension(config);
  if (Object.keys(config).filter((key) => /^extend(\.|$)/i.test(key)).length > (table === undefined ? 0 : 1))
    throw new Error('it has more than one [extend]');
  if (typeof table !== 'object' || Array.isArray(table) || table instanceof Date) return undefined;
  const keys = Object.keys(table).filter((key) => key.toLowerCase() === 'path');
  const [value] = keys.map((key) => table[key]);
  for (const key of keys) Reflect.deleteProperty(table, key);
  return typeof value === 'string' && value !== '' ? value : undefined;
}

function readChain(repository: Repository): TomlTable[] {
  const chain: TomlTable[] = [];
  let next = repository.open(CONFIG_FILE, YAML_MAX_BYTES);
  while (next && chain.length < LONGEST_CHAIN) {
    const config = parse(next.text(), { integersAsBigInt: 'asNeeded' });
    chain.push(config);
    const extended = takeExtendedPath(config);
    next = extended === undefined || path.isAbsolute(extended) ? undefined : repository.open(extended, YAML_MAX_BYTES);
    if (extended !== undefined && !next) throw new Error('its extend.path is not a file inside the repository');
  }
  return chain;
}

/** The default rules are compiled into gitleaks, so its version stands for their content. */
export function loadRules(repository: Repository, toolVersion: string | null): GitleaksRules {
  const problems: string[] = [];
  const orElse = <T>(name: string, read: () => T, fallback: T): T => {
    try {
      return read();
    } catch (error) {
      // The parser's own message goes on to quote the file.
      const cause =
        error instanceof TomlError
          ? `line ${error.line}: ${error.message.split('\n', 1).join('')}`
          : describeError(error);
      problems.push(brokenRules(name, cause));
      return fallback;
    }
  };
  const configs = orElse(CONFIG_FILE, () => readChain(repository), []);
  const ignoreList = orElse(
    '.gitleaksignore',
    () => repository.open('.gitleaksignore', YAML_MAX_BYTES)?.text() ?? '',
    '',
  );
  const version = digestOfValue(
    toolVersion,
    configs.map((config) => stringify(config)),
    ignoreList,
    problems,
  );
  return { version, configs, ignoreList, problems };
}

/** Writes the chain so that each link leads to our copy of the next, and returns the first. */
export async function writeConfigs(scratch: Scratch, configs: readonly TomlTable[]): Promise<string> {
  let next: string | undefined;
  for (const config of (configs.length > 0 ? configs : [{ extend: { useDefault: true } }]).toReversed()) {
    const others = Object.entries(config).filter(([key]) => key.toLowerCase() !== 'extend');
    const linked =
      next === undefined
        ? config
        : { ...Object.fromEntries(others), extend: { ...(extension(config) as TomlTable), path: next } };
    next = path.join(await scratch.write([{ path: 'rules.toml', text: stringify(linked) }]), 'rules.toml');
  }
  return next ?? '';
}
