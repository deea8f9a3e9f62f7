import path from 'node:path';
import { z } from 'zod';
import type { Repository } from '../../../contract/repository';
import { digestOfValue } from '../../../engine/platform/digest';
import { expandHome, userFolder, withoutLocalPaths } from '../../../engine/platform/locations';
import { JAVASCRIPT_DIALECTS, languageNamed } from '../../../formats/source/languages';
import { Prefilter, type RuleNeeds } from '../prefilter';
import { RuleFiles, ruleMetadata, type RuleFile } from '../rule-files';

export const options = z.object({
  semgrep_config: z
    .union([z.string(), z.array(z.string())])
    .nullish()
    .describe('More semgrep rules: files and folders, or, in your own config only, registry packs such as p/nodejs.'),
});

/** A rule file, or the name of a pack that semgrep downloads. */
export type RuleSource = RuleFile | string;

export interface SemgrepRules {
  version: string;
  sources: RuleSource[];
  problems: string[];
  /** Null when a rule may apply to any text file. */
  languages: Set<string | undefined> | null;
  prefilter: Prefilter;
}

const ruleList = z.object({
  rules: z.array(z.object({ id: z.string(), languages: z.array(z.string()).catch([]), metadata: ruleMetadata })),
});

export const rulesIn = (source: RuleSource) =>
  typeof source === 'string'
    ? []
    : source.documents.flatMap((document) => ruleList.safeParse(document).data?.rules ?? []);

export const nameOf = (source: RuleSource): string => (typeof source === 'string' ? source : source.name);

const needsNetwork = (entry: string) => /^([prs]\/|https?:\/\/|auto$)/.test(entry);
const entriesOf = (settings: unknown) => [options.parse(settings).semgrep_config ?? []].flat();

function languagesOf(sources: readonly RuleSource[]): SemgrepRules['languages'] {
  const named = sources.flatMap(rulesIn).flatMap(({ languages }) => languages.map(languageNamed));
  const isOpenEnded = named.includes(undefined) || sources.some((source) => typeof source === 'string');
  return isOpenEnded ? null : new Set([...JAVASCRIPT_DIALECTS, ...named]);
}

function needsOf(source: RuleSource): RuleNeeds[] {
  if (typeof source === 'string') return [{ id: source, languages: undefined, needs: undefined }];
  return rulesIn(source).map(({ id, languages, metadata }) => {
    const named = languages.map(languageNamed);
    const isScript = named.some((language) => JAVASCRIPT_DIALECTS.includes(language ?? ''));
    return {
      id,
      languages:
        named.length === 0 || named.includes(undefined)
          ? undefined
          : [...named, ...(isScript ? JAVASCRIPT_DIALECTS : [])],
      needs: source.isBundled ? metadata.needs : undefined,
    };
  });
}

export function loadRules(repository: Repository): SemgrepRules {
  const rules = new RuleFiles(repository).addBundled('semgrep');
  for (const usual of ['.semgrep', '.semgrep.yml', '.semgrep.yaml'])
    rules.addFromRepository(usual, { isOptional: true });
  for (const entry of entriesOf(repository.config.repository)) {
    if (needsNetwork(entry) && !repository.files.some((file) => file.path.startsWith(entry))) {
      rules.reject(entry, 'they need the network, which only your own config.yaml can turn on');
    } else rules.addFromRepository(entry);
  }
  rules.addFromUserFolder('semgrep');
  const own = entriesOf(repository.config.user);
  for (const entry of own.filter((each) => !needsNetwork(each))) {
    rules.addFromMachine(path.resolve(userFolder(), expandHome(entry)), withoutLocalPaths(entry, []));
  }
  const packs = own.filter(needsNetwork);
  // Test targets kept beside the rules are YAML too; semgrep itself passes over them.
  const sources = [...rules.files.filter(({ name }) => !/\.(test|fixed)\.ya?ml$/.test(name)), ...packs];
  return {
    version: digestOfValue(rules.version, packs),
    sources,
    problems: rules.problems,
    languages: languagesOf(sources),
    prefilter: new Prefilter(sources.flatMap(needsOf)),
  };
}
