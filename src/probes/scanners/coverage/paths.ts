import path from 'node:path';

interface Match {
  file: string;
  /** What the report's path has before the part that matched: the root on the machine that wrote it. */
  prefix: string;
}

function segmentsOf(written: string): string[] {
  const location = written.startsWith('file://') ? safelyDecoded(written.slice('file://'.length)) : written;
  return path.posix.normalize(location.replaceAll('\\', '/')).split('/');
}

function safelyDecoded(text: string): string {
  try {
    return decodeURIComponent(text);
  } catch {
    return text;
  }
}

/** Maps the paths in a report, written on any machine or in any container, to files of the repository. */
export class SourceResolver {
  private readonly exact: Set<string>;
  private readonly byLowerCase = new Map<string, string>();
  private readonly byName = new Map<string, string[]>();

  constructor(files: readonly string[]) {
    this.exact = new Set(files);
    for (const file of files) {
      this.byLowerCase.set(file.toLowerCase(), file);
      const name = path.posix.basename(file);
      const namesakes = this.byName.get(name) ?? [];
      namesakes.push(file);
      this.byName.set(name, namesakes);
    }
  }

  /** `folder` is the package that the report belongs to: '' or a path ending in a slash. */
  resolveAll(written: readonly string[], folder: string): Map<string, string> {
    const matches = [...new Set(written)].flatMap((source) => {
      const match = this.longestMatch(source, folder);
      return match ? [{ source, ...match }] : [];
    });
    // If /app/ is the root for other files, /app/gone/index.ts is a deleted file and not the root's index.ts.
    const prefixes = [...new Set(matches.map(({ prefix }) => prefix))];
    const isBelowARoot = ({ prefix }: Match) =>
      prefixes.some(
        (other) => other !== prefix && prefix.startsWith(other) && (other !== '' || !/^(\/|[a-z]:|\.\.)/i.test(prefix)),
      );
    return new Map(matches.filter((match) => !isBelowARoot(match)).map(({ source, file }) => [source, file]));
  }

  private longestMatch(written: string, folder: string): Match | undefined {
    const segments = segmentsOf(written);
    if (segments.includes('node_modules') || segments.includes('site-packages')) return undefined;
    const fromWindows = /\\|^(file:\/\/\/)?[a-z]:/i.test(written);
    const find = (candidate: string) => {
      if (this.exact.has(candidate)) return candidate;
      return fromWindows ? this.byLowerCase.get(candidate.toLowerCase()) : undefined;
    };
    const suffixes = segments.map((_, skipped) => ({
      suffix: segments.slice(skipped).join('/'),
      prefix: segments
        .slice(0, skipped)
        .map((part) => `${part}/`)
        .join(''),
    }));
    for (const { suffix, prefix } of suffixes.filter((each) => !each.suffix.startsWith('/'))) {
      const fromRoot = find(suffix);
      // A package's own report may name a sibling package, but `src/index.ts` in it never means the root's.
      const mayLeavePackage =
        fromRoot?.startsWith(folder) === true ||
        (folder !== '' && suffix.startsWith(folder.slice(0, folder.indexOf('/') + 1)));
      const file = find(path.posix.join(folder, suffix)) ?? (mayLeavePackage ? fromRoot : undefined);
      if (file) return { file, prefix };
    }
    // The tests ran in a subfolder that the report does not name. Only an unambiguous ending counts.
    const namesakes = (this.byName.get(segments.at(-1) ?? '') ?? []).filter((file) => file.startsWith(folder));
    for (const { suffix, prefix } of suffixes.filter((each) => each.suffix.includes('/') || each.prefix === '')) {
      const [file, rival] = namesakes.filter((candidate) => candidate.endsWith(`/${suffix}`));
      if (file) return rival ? undefined : { file, prefix };
    }
    return undefined;
  }
}
