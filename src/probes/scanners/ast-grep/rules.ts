import { z } from 'zod';
import { describeError } from '../../../contract/errors';
import type { Repository } from '../../../contract/repository';
import type { TextFile } from '../../../contract/tools';
import { digestOfValue } from '../../../engine/platform/digest';
import { JAVASCRIPT_DIALECTS, languageNamed } from '../../../formats/source/languages';
import { parseYamlDocuments, YAML_MAX_BYTES } from '../../../formats/text/yaml';
import { Prefilter } from '../prefilter';
import { RuleFiles, ruleMetadata, type RuleFile } from '../rule-files';

const header = z.looseObject({
  id: z.string(),
  language: z.string(),
  severity: z.string().optional().catch(undefined),
  url: z.string().optional().catch(undefined),
  metadata: ruleMetadata,
});

export interface AstGrepRules {
  version: string;
  files: RuleFile[];
  /** Shared parts that rules refer to by id. */
  utilities: RuleFile[];
  problems: string[];
  languages: Set<string | undefined>;
  prefilter: Prefilter;
}

export const rulesIn = (files: readonly RuleFile[]) =>
  files.flatMap(({ documents, isBundled }) =>
    documents.flatMap((document) => {
      const { data } = header.safeParse(document);
      return data && data.severity !== 'off' ? [{ ...data, isBundled }] : [];
    }),
  );

const folders = z.array(z.string()).nullish();
const projectConfig = z.object({ ruleDirs: folders, utilDirs: folders });

export function loadRules(repository: Repository): AstGrepRules {
  const rules = new RuleFiles(repository).addBundled('ast-grep');
  const utilities = new RuleFiles(repository);
  const project = repository.open('sgconfig.yml', YAML_MAX_BYTES) ?? repository.open('sgconfig.yaml', YAML_MAX_BYTES);
  if (project) {
    // Only its rules are taken: `customLanguages` would load native code from the repository.
    try {
      const { data } = projectConfig.safeParse(parseYamlDocuments(project.text())[0] ?? {});
      if (!data) throw new Error('ruleDirs and utilDirs must be lists of folders');
      for (const folder of data.ruleDirs ?? []) rules.addFromRepository(folder);
      for (const folder of data.utilDirs ?? []) utilities.addFromRepository(folder, { isOptional: true });
    } catch (error) {
      rules.reject(project.path, describeError(error));
    }
  }
  rules.addFromUserFolder('ast-grep');
  return {
    version: digestOfValue(rules.version, utilities.version),
    files: rules.files,
    utilities: utilities.files,
    problems: [...rules.problems, ...utilities.problems],
    prefilter: new Prefilter(
      rulesIn(rules.files).map(({ id, language, metadata, isBundled }) => ({
        id,
        languages: isBundled && language === 'javascript' ? JAVASCRIPT_DIALECTS : [languageNamed(language)],
        needs: isBundled ? metadata.needs : undefined,
      })),
    ),
    languages: new Set([
      ...JAVASCRIPT_DIALECTS,
      ...rulesIn(rules.files).flatMap(({ language }) => languageNamed(language) ?? []),
    ]),
  };
}

/**
 * An ast-grep project holding these local rules and the bundled ones: all, or those that `sources` could match, since
 * compiling the rest takes longer than a small scan. A rule has one language and an id must be unique, so the bundled
 * JavaScript rules are rewritten for each dialect, which then gets a run of its own.
 */
export function projectFiles(
  rules: AstGrepRules,
  local: readonly RuleFile[],
  dialect: string,
  sources?: readonly TextFile[],
): TextFile[] {
  const wanted = sources && new Set(sources.flatMap((source) => rules.prefilter.rulesFor(source)));
  const bundled = rules.files
    .filter(({ isBundled }) => isBundled)
    .flatMap(({ documents }) => documents as { id: string; language: string }[])
    .filter(({ id }) => wanted?.has(id) ?? true)
    .map((rule) => (rule.language === 'javascript' ? { ...rule, language: dialect } : rule));
  return [
    { path: 'sgconfig.yml', text: 'ruleDirs: [rules]\nutilDirs: [utils]\n' },
    { path: 'utils/.keep', text: '' },
    { path: 'rules/.keep', text: '' },
    ...bundled.map((rule, index) => ({ path: `rules/bundled-${index}.yml`, text: JSON.stringify(rule) })),
    ...local.map((file, index) => ({
      path: `${rules.utilities.includes(file) ? 'utils' : 'rules'}/${index}.yml`,
      text: file.text,
    })),
  ];
}
