import path from 'node:path';
import { loadAll } from 'js-yaml';
import { z } from 'zod';
import { describeError } from '../../contract/errors';
import { severity } from '../../contract/measures';
import type { Repository } from '../../contract/repository';
import { digestOfValue } from '../../engine/platform/digest';
import { packageRoot, userFolder, withoutLocalPaths } from '../../engine/platform/locations';
import { parseYamlDocuments, YAML_MAX_BYTES } from '../../formats/text/yaml';

export interface RuleFile {
  /** For messages; never an absolute path. */
  name: string;
  text: string;
  documents: unknown[];
  isBundled: boolean;
}

/** What a rule's `metadata` may tell Codegenie. */
export const ruleMetadata = z
  .object({
    topic: z.string().optional().catch(undefined),
    severity: severity.optional().catch(undefined),
    needs: z.array(z.string()).optional().catch(undefined),
  })
  .catch({});

const isYaml = (name: string) => /\.ya?ml$/i.test(name);

/** Reads rule files. One that cannot be read or parsed becomes a problem that names it, and the rest go on. */
export class RuleFiles {
  readonly files: RuleFile[] = [];
  readonly problems: string[] = [];

  constructor(private readonly repository: Repository) {}

  /** Depends on content alone. */
  get version(): string {
    return digestOfValue(
      this.files.map(({ text }) => text),
      this.problems,
    );
  }

  addBundled(tool: string): this {
    return this.addFromMachine(path.join(packageRoot, 'rules', tool), `bundled rules/${tool}`, { isBundled: true });
  }

  addFromUserFolder(tool: string): this {
    return this.addFromMachine(path.join(userFolder(), 'rules', tool), `your rules/${tool}`, { isOptional: true });
  }

  /** A file or a folder that the user, not the repository, has named. */
  addFromMachine(location: string, name: string, { isBundled = false, isOptional = false } = {}): this {
    const { outside } = this.repository;
    if (!outside.exists(location)) {
      if (isBundled) throw new Error(`${name} is missing; reinstall Codegenie`);
      return isOptional ? this : this.reject(name, 'it does not exist');
    }
    const single = outside.open(location, name, YAML_MAX_BYTES);
    for (const file of single ? [single] : outside.list(location, name.replace(/\/$/, ''), isYaml, YAML_MAX_BYTES))
      this.add(file.path, isBundled, () => file.text());
    return this;
  }

  /** A file or a folder of the repository. */
  addFromRepository(location: string, { isOptional = false } = {}): this {
    const relative = path.posix.normalize(location.replaceAll('\\', '/')).replace(/\/$/, '');
    if (/^(\.\.(\/|$)|\/|~|[a-z]:)/i.test(relative))
      return this.reject(location, 'a repository may name only its own files');
    const prefix = relative === '.' ? '' : `${relative}/`;
    const inFolder = this.repository.files.filter((file) => file.path.startsWith(prefix) && isYaml(file.path));
    const files = [relative, ...inFolder.map((file) => file.path)].flatMap(
      (each) => this.repository.open(each, YAML_MAX_BYTES) ?? [],
    );
    for (const file of files) this.add(file.path, false, () => file.text());
    return files.length === 0 && !isOptional ? this.reject(location, 'no rule file was found there') : this;
  }

  reject(name: string, cause: string): this {
    this.problems.push(brokenRules(withoutLocalPaths(name, []), cause));
    return this;
  }

  private add(name: string, isBundled: boolean, read: () => string): void {
    if (this.files.some((file) => file.name === name)) return;
    try {
      const text = read();
      // Our own files need no limits, and js-yaml reads them ten times as fast.
      const documents = isBundled ? loadAll(text) : parseYamlDocuments(text);
      if (documents.length > 0) this.files.push({ name, text, documents, isBundled });
    } catch (error) {
      this.reject(name, describeError(error));
    }
  }
}

export const brokenRules = (name: string, cause: string): string => `${name}: these rules did not run, ${cause}`;

export interface Rejection<Source> {
  cause: string;
  /** When the tool says which one it refused. */
  culprit?: Source;
}

/**
 * Finds the rule sources that make a tool refuse to start, by halving: one try when all is well.
 * `attempt` gives the refusal, or undefined when the tool accepts them together.
 */
export async function findRefused<Source>(
  sources: readonly Source[],
  attempt: (sources: readonly Source[]) => Promise<Rejection<Source> | undefined>,
): Promise<Map<Source, string>> {
  const accepted: Source[] = [];
  const refused = new Map<Source, string>();
  const admit = async (group: readonly Source[]): Promise<void> => {
    if (group.length === 0) return;
    const rejection = await attempt([...accepted, ...group]);
    if (!rejection) {
      accepted.push(...group);
      return;
    }
    const culprit = group.length === 1 ? group[0] : group.find((source) => source === rejection.culprit);
    if (culprit === undefined) {
      await admit(group.slice(0, group.length >> 1));
      await admit(group.slice(group.length >> 1));
    } else {
      refused.set(culprit, rejection.cause);
      await admit(group.filter((source) => source !== culprit));
    }
  };
  await admit(sources);
  return refused;
}
