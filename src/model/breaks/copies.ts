// Files that a COPY names and the builder is not sent.
import type { FixDraft } from '../../contract/finding';
import { ignoreMatcher } from '../../formats/container/dockerfile/ignore';
import { folderOf, foldersUpFrom, joinPath, nameOf } from '../../formats/text/slash-path';
import { hasWildcard } from '../../formats/text/wildcards';
import type { Files, Site } from '../files';
import { isGitIgnored } from '../git-ignored';
import { holdsSource } from '../image/context';
import type { ImageBuild } from '../image/shipping/rules';
import type { Step } from '../image/stage/evaluate';
import { isUnresolved } from '../image/stage/snapshot';
import { fault, type Fault } from '../rules';
import { FAILURES } from './subject';

/** What builds leave behind, and what each developer supplies for themselves. */
const MADE_NAMES = `dist build out output target bin obj release publish artifacts? binaries generated gen tmp vendor
  node_modules wheels? \\.next \\.output \\.git static public certs? secrets?`.split(/\s+/);
const MADE_FOLDER = new RegExp(`(^|/)_?(${MADE_NAMES.join('|')})([/._-]|$)`, 'i');
const MADE_ENDING = /\.([jwe]ar|whl|deb|rpm|apk|tar|t?gz|zip|xz|exe|dll|so|pem|crt|key|env|lock|sum)$/i;
const MADE_SETTINGS = /^\.env|-lock\.\w+$|^\.npmrc$/i;
const GUIDES = ['README.md', 'Makefile', 'package.json', 'justfile', 'Taskfile.yml'];

function isInSubmodule(files: Files, path: string): boolean {
  const submodules = [...(files.text('.gitmodules') ?? '').matchAll(/^\s*path\s*=\s*(.+?)\s*$/gm)];
  return submodules.some(([, folder = '']) => `${path}/`.startsWith(`${folder}/`) || folder.startsWith(`${path}/`));
}

/** A script, a build file or the README that names it may well make it, or tell the user to. */
function isMentioned(files: Files, name: string, { context, dockerfile, declared_in }: ImageBuild): boolean {
  const folders = new Set([context, folderOf(dockerfile), '.']);
  const scripts = [...folders, 'scripts', '.github/workflows'].flatMap((folder) =>
    files
      .namesIn(folder)
      .filter((each) => GUIDES.includes(each) || /\.(sh|ya?ml|py|gradle|kts|xml|mk|bazel)$/.test(each))
      .map((each) => joinPath(folder, each)),
  );
  return [...scripts, declared_in?.path ?? ''].some((path) => files.text(path)?.includes(name));
}

function mayBeMade(files: Files, source: string, build: ImageBuild): boolean {
  const path = joinPath(build.context, source);
  const name = nameOf(path);
  const stem = name.replace(/\.\w+$/, '');
  const hasSample = files
    .namesIn(folderOf(path))
    .some((each) => each.startsWith(stem) && /example|sample|dist|template|tmpl|default|\.in$/i.test(each));
  // A name with no ending is likely a binary that is built first.
  const isBare = !name.includes('.') && build.context_basis !== 'declared';
  return (
    MADE_FOLDER.test(source) ||
    MADE_ENDING.test(name) ||
    MADE_SETTINGS.test(name) ||
    isBare ||
    hasSample ||
    isGitIgnored(files, path) ||
    isInSubmodule(files, path) ||
    isMentioned(files, name, build)
  );
}

/** A pipeline that names the source's absent top folder puts it there first, as when it downloads an artifact. */
function isLaidByPipeline(files: Files, source: string, { context, declared_in }: ImageBuild): boolean {
  const [top = ''] = source.split('/');
  if (top === source || files.kindOf(joinPath(context, top)) !== 'absent') return false;
  const words = (files.text(declared_in?.path ?? '') ?? '').split(/[^\w.-]+/);
  return words.includes(top);
}

/** A folder on the way may have the same name, so it is the last that changes. */
function renamed(files: Files, { path, span }: Site, name: string, namesake: string): FixDraft | undefined {
  const offset = files.text(path)?.slice(span.start, span.end).lastIndexOf(name) ?? -1;
  if (offset === -1) return undefined;
  const start = span.start + offset;
  return { title: `Change to ${namesake}`, span: { start, end: start + name.length }, text: namesake };
}

function missing(files: Files, source: string, site: Site, build: ImageBuild): Fault[] {
  const { context, context_basis, dockerfile } = build;
  const elsewhere = foldersUpFrom(folderOf(dockerfile)).find(
    (folder) => folder !== context && holdsSource(files, folder, source),
  );
  // Without a file that declares the context, the Dockerfile may be built from a folder that a script puts together.
  const isContextSure = context_basis === 'declared' || (context === '.' && dockerfile === nameOf(dockerfile));
  if (!isContextSure || mayBeMade(files, source, build)) return [];
  if (elsewhere === undefined && isLaidByPipeline(files, source, build)) return [];
  const path = joinPath(context, source);
  const namesake = files.namesIn(folderOf(path)).find((name) => name.toLowerCase() === nameOf(path).toLowerCase());
  const where = context === '.' ? 'the top of the repository' : context;
  let hint = 'Correct the path, or remove it.';
  if (elsewhere !== undefined) hint = `It is in ${elsewhere === '.' ? 'the top folder' : elsewhere}: build from there.`;
  if (namesake !== undefined) hint = `The file is named ${namesake}, and Linux tells letter case apart.`;
  const fix = namesake === undefined ? undefined : renamed(files, site, nameOf(path), namesake);
  return [
    fault(
      'copy-source-missing',
      site,
      `${FAILURES.build}: there is no ${source} in the build context, ${where}, and nothing seen makes it. ${hint}`,
      { fix },
    ),
  ];
}

function ignored(
  files: Files,
  source: string,
  site: Site,
  { context, context_basis, ignore_file, ignore_patterns }: ImageBuild,
): Fault[] {
  const isFolder = files.kindOf(joinPath(context, source)) === 'folder';
  const mayBeLetIn =
    isFolder &&
    ignore_patterns.some(
      (pattern) => pattern.startsWith('!') && (hasWildcard(pattern) || pattern.startsWith(`!${source}/`)),
    );
  if (ignore_file === null || context_basis === 'presumed' || mayBeLetIn || !ignoreMatcher(ignore_patterns)(source))
    return [];
  if (files.text(ignore_file) === undefined) return [];
  return [
    fault(
      'copy-source-ignored',
      site,
      `${FAILURES.build}: ${ignore_file} keeps ${source} from the builder. Add "!${source}" to it, or do not copy it.`,
    ),
  ];
}

export function copyFaults(files: Files, build: ImageBuild, { instruction, changes, site, fill }: Step): Fault[] {
  const copy = changes.find((change) => change.kind === 'copy');
  if (copy?.origin.kind !== 'context' || !copy.isInstruction) return [];
  return instruction.args.slice(0, -1).flatMap((word) => {
    const source = joinPath('/', fill(word.text)).slice(1);
    // BuildKit lets a pattern match nothing, and an argument can be given another value.
    if (!copy.sources.includes(source) || hasWildcard(source) || isUnresolved(word.text)) return [];
    const kind = files.kindOf(joinPath(build.context, source));
    const place = { ...site, span: { start: word.start, end: word.end } };
    if (kind === 'absent') return missing(files, source, place, build);
    return kind === 'unlisted' ? [] : ignored(files, source, place, build);
  });
}
