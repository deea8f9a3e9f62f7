// The repository as the model asks about it. The answers are kept in the slice, since no list of inputs could foresee
// which scripts and folders a Dockerfile names; evidence is stale once one of them would be answered differently.
import path from 'node:path';
import { z } from 'zod';
import type { FreshnessContext, Staleness } from '../../contract/probe';
import type { Repository } from '../../contract/repository';
import { digestOfValue } from '../../engine/platform/digest';
import { redact } from '../../engine/redaction';
import { savedFormOf } from '../../formats/text';
import { nameOf, pathBelow } from '../../formats/text/slash-path';
import { Wildcard } from '../../formats/text/wildcards';
import type { Files } from '../../model/files';

const HEAD_BYTES = 4096;

export const askedSchema = z
  .record(z.string(), z.string())
  .describe('What it asked about the repository, and a digest of each answer.');

class RepositoryFiles implements Files {
  constructor(private readonly repository: Repository) {}

  private open(name: string) {
    const { repository } = this;
    return (
      repository.get(name) ??
      (name.startsWith('..') || name === '.' || name === '' || repository.isExcluded(name)
        ? undefined
        : repository.open(name))
    );
  }

  /** The listed paths that start so. They are in order, so a search finds the first. */
  private *startingWith(prefix: string): Generator<string> {
    const { files } = this.repository;
    let low = 0;
    let high = files.length;
    while (low < high) {
      const middle = (low + high) >> 1;
      if ((files[middle]?.path ?? '') < prefix) low = middle + 1;
      else high = middle;
    }
    for (let file = files[low]; file?.path.startsWith(prefix); file = files[++low]) yield file.path;
  }

  text(name: string): string | undefined {
    try {
      return this.open(name)?.text();
    } catch {
      return undefined;
    }
  }

  kindOf(name: string): ReturnType<Files['kindOf']> {
    const { repository } = this;
    if (name === '.' || !this.startingWith(`${name}/`).next().done) return 'folder';
    if (this.open(name)) return 'file';
    if (name.startsWith('..') || repository.isExcluded(name) || repository.isExcluded(`${name}/`)) return 'unlisted';
    // An empty or ignored folder, or a link.
    return repository.observations.look(path.join(repository.root, name)) ? 'unlisted' : 'absent';
  }

  hasMatch(pattern: string): boolean {
    const wildcard = new Wildcard(pattern, { setNegators: '^', globstar: 'folders-and-rest' });
    for (const name of this.startingWith(pattern.replace(/[*?[\\].*/s, '')))
      if (wildcard.matchedPart(name) !== undefined) return true;
    return false;
  }

  namesIn(folder: string): string[] {
    const below = [...this.startingWith(folder === '.' ? '' : `${folder}/`)];
    return below.filter((name) => !pathBelow(folder, name)?.includes('/')).map(nameOf);
  }

  hasCarriageReturns(name: string): boolean {
    return this.savedForm(name).hasCarriageReturns;
  }

  isUtf16(name: string): boolean {
    return this.savedForm(name).isUtf16;
  }

  hasByteOrderMark(name: string): boolean {
    return this.savedForm(name).hasByteOrderMark;
  }

  private savedForm(name: string) {
    try {
      return savedFormOf(this.open(name)?.bytes(HEAD_BYTES) ?? new Uint8Array());
    } catch {
      return savedFormOf(new Uint8Array());
    }
  }

  hasPassed(day: string): boolean {
    return day < this.repository.today;
  }
}

const shortDigest = (answer: unknown) =>
  digestOfValue(typeof answer === 'string' ? answer.trimEnd() : (answer ?? null)).slice(0, 8);

/** Remembers each answer, for the run and for the slice. */
export function askedFiles(repository: Repository): { files: Files; asked: () => Record<string, string> } {
  const source = new RepositoryFiles(repository);
  const answers = new Map<string, unknown>();
  function remembering<Method extends keyof Files>(method: Method) {
    return (subject: string) => {
      const question = `${method} ${subject}`;
      if (!answers.has(question)) answers.set(question, source[method](subject));
      return answers.get(question) as ReturnType<Files[Method]>;
    };
  }
  const files: Files = {
    text: remembering('text'),
    kindOf: remembering('kindOf'),
    hasMatch: remembering('hasMatch'),
    namesIn: remembering('namesIn'),
    hasCarriageReturns: remembering('hasCarriageReturns'),
    isUtf16: remembering('isUtf16'),
    hasByteOrderMark: remembering('hasByteOrderMark'),
    hasPassed: remembering('hasPassed'),
  };
  // A question that redaction would change could not be asked again.
  const asked = () =>
    Object.fromEntries(
      [...answers.keys()]
        .filter((question) => redact(question) === question)
        .sort()
        .map((question) => [question, shortDigest(answers.get(question))]),
    );
  return { files, asked };
}

/** The files whose text it asked for. */
export const filesRead = (asked: Record<string, string>): string[] =>
  Object.keys(asked).flatMap((question) => (question.startsWith('text ') ? question.slice('text '.length) : []));

export function answersChanged({
  repository,
  slice: { asked = {} },
}: FreshnessContext<{ asked?: Record<string, string> | undefined }>): Staleness | undefined {
  const { files } = askedFiles(repository);
  const methods = Object.keys(files) as (keyof Files)[];
  for (const [question, expected] of Object.entries(asked)) {
    const method = methods.find((name) => question.startsWith(`${name} `));
    const subject = question.slice(question.indexOf(' ') + 1);
    if (!method || subject.includes('<REDACTED:')) continue;
    const actual = shortDigest(files[method](subject));
    const detail =
      method === 'hasPassed'
        ? `a base passed a date in its life, ${subject}`
        : `${subject === '.' ? 'the top folder' : subject} changed since the gather`;
    if (actual !== expected) return { reason: { kind: 'digest_mismatch', expected, actual }, detail };
  }
  return undefined;
}
