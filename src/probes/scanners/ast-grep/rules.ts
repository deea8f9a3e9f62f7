import { z } from 'zod';
import { digestOfValue } from '../../../engine/digest';
import { describeError } from '../../../engine/errors';
import type { Repository } from '../../../engine/repository/inventory';
import type { TextFile } from '../../../engine/tools/scratch';
import { JAVASCRIPT_DIALECTS, languageNamed } from '../../../formats/languages';
import { parseYamlDocuments, YAML_MAX_BYTES } from '../../../formats/yaml';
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
    languages: new Set([
      ...JAVASCRIPT_DIALECTS,
      ...rulesIn(rules.files).flatMap(({ language }) => languageNamed(language) ?? []),
    ]),
  };
}

/**
 * An ast-grep project holding these rules. A rule has one language and an id must be unique, so the bundled
 * JavaScript rules are rewritten for each dialect, which then gets a run of its own.
 */
export function projectFiles(rules: AstGrepRules, usable: readonly RuleFile[], dialect: string): TextFile[] {
  const inDialect = ({ text, isBundled }: RuleFile) =>
    isBundled ? text.replaceAll(/^language: javascript$/gm, `language: ${dialect}`) : text;
  return [
    { path: 'sgconfig.yml', text: 'ruleDirs: [rules]\nutilDirs: [utils]\n' },
    { path: 'utils/.keep', text: '' },
    ...usable.map((file, index) => ({
      path: `${rules.utilities.includes(file) ? 'utils' : 'rules'}/${index}.yml`,
      text: inDialect(file),
    })),
  ];
}
