// Which packages a Go binary is made of, by following imports from its main package within its module.
import { readImports } from '../../formats/source/imports';
import { folderOf, joinPath } from '../../formats/text/slash-path';
import type { Files } from '../files';
import { findFile } from './stage/lookup';
import { absoluteIn, relativeTo } from './stage/paths';
import type { Artifact, Snapshot } from './stage/snapshot';

const MOST_FILES = 1500;
const VALUED_FLAG =
  /^--?(o|C|p|ldflags|gcflags|asmflags|tags|mod|modfile|buildmode|installsuffix|pkgdir|pgo|overlay|toolexec)$/;

const MODULE_LINE = /^module\s+"?(?<name>[^\s"]+)/m;
const OTHER_PLATFORM_FILE = /_(test|windows|darwin|freebsd|js|wasm|plan9)\.go$/;
/** Any but those that Linux is sure to meet. */
const BUILD_CONSTRAINT = /^\/\/go:build (?!!(windows|js|plan9|wasm)$|linux$|unix$)/m;

interface GoFile {
  path: string;
  imports: string[];
}

interface Module {
  name: string;
  /** Its folder in the repository, and in the image that builds it. */
  root: string;
  inImage: string;
}

/** The module of the nearest go.mod at or above a folder of the image. */
function moduleAt(files: Files, builder: Snapshot, folder: string): Module | undefined {
  const found = findFile(files, builder, joinPath(folder, 'go.mod'));
  if (found.kind !== 'file' || found.source === null)
    return folder === '/' ? undefined : moduleAt(files, builder, folderOf(folder));
  const name = MODULE_LINE.exec(found.text ?? '')?.groups?.name;
  return name === undefined ? undefined : { name, root: folderOf(found.source), inImage: folder };
}

const isInModule = ({ name }: Module, path: string) => path === name || path.startsWith(`${name}/`);

/** The repository's folders that a command builds. */
function foldersBuiltBy({ argv, builder }: Artifact, module: Module): string[] {
  const args = argv.slice(2);
  const named = args.filter((arg, index) => !arg.startsWith('-') && !VALUED_FLAG.test(args[index - 1] ?? ''));
  return (named.length > 0 ? named : ['.']).flatMap((name) => {
    if (name.includes('...')) return [];
    if (isInModule(module, name)) return joinPath(module.root, name.slice(module.name.length + 1));
    const inside = relativeTo(module.inImage, absoluteIn(builder.workdir, name) ?? '');
    if (inside === undefined) return [];
    return joinPath(module.root, inside.endsWith('.go') ? folderOf(inside) : inside);
  });
}

const isBuiltOnLinux = (name: string, text: string) => !OTHER_PLATFORM_FILE.test(name) && !BUILD_CONSTRAINT.test(text);

/** Nothing when the repository does not show what is built. A file with a build constraint is left out. */
export function* goFilesOf(files: Files, artifact: Artifact): Generator<GoFile> {
  const workdir = absoluteIn(artifact.builder.workdir, '.');
  const module = workdir === null ? undefined : moduleAt(files, artifact.builder, workdir);
  if (!module) return;
  const packages = new Set(foldersBuiltBy(artifact, module));
  let count = 0;
  // A set's iterator also visits what is added on the way.
  for (const folder of packages) {
    for (const name of files.namesIn(folder).filter((each) => each.endsWith('.go'))) {
      const path = joinPath(folder, name);
      const text = files.text(path) ?? '';
      if (++count > MOST_FILES) return;
      if (!isBuiltOnLinux(name, text)) continue;
      const imports = readImports('go', text).map((each) => each.module);
      for (const each of imports)
        if (isInModule(module, each)) packages.add(joinPath(module.root, each.slice(module.name.length + 1)));
      yield { path, imports };
    }
  }
}
