// Which packages a Go binary is made of, by following imports from its main package within its module.
import { readImports } from '../../formats/source/imports';
import { folderOf, joinPath, pathBelow } from '../../formats/text/slash-path';
import type { Files } from '../files';
import { findFile } from './stage/lookup';
import { absoluteIn } from './stage/paths';
import type { Artifact } from './stage/snapshot';

const MOST_FILES = 1500;
const VALUED_FLAG =
  /^--?(o|C|p|ldflags|gcflags|asmflags|tags|mod|modfile|buildmode|installsuffix|pkgdir|pgo|overlay|toolexec)$/;

export interface GoFile {
  path: string;
  imports: string[];
}

/** The repository's module, and the folders in it that the command builds. */
function rootsOf(files: Files, { argv, builder }: Artifact) {
  const args = argv.slice(2);
  const named = args.filter((arg, index) => !arg.startsWith('-') && !VALUED_FLAG.test(args[index - 1] ?? ''));
  for (
    let folder = absoluteIn(builder.workdir, '.');
    folder !== null;
    folder = folder === '/' ? null : folderOf(folder)
  ) {
    const found = findFile(files, builder, joinPath(folder, 'go.mod'));
    if (found.kind !== 'file' || found.source === null) continue;
    const module = /^module\s+"?([^\s"]+)/m.exec(found.text ?? '')?.[1] ?? '';
    const root = folderOf(found.source);
    const top = folder;
    const folders = (named.length > 0 ? named : ['.']).flatMap((name) => {
      const local = name.startsWith(module)
        ? joinPath(top, name.slice(module.length))
        : absoluteIn(builder.workdir, name);
      const inside = local === top ? '.' : pathBelow(top.slice(1) || '.', local?.slice(1) ?? '');
      return inside === undefined || name.includes('...')
        ? []
        : joinPath(root, inside.endsWith('.go') ? folderOf(inside) : inside);
    });
    return { module, root, folders };
  }
  return undefined;
}

const isBuiltOnLinux = (name: string, text: string) =>
  !/_(test|windows|darwin|freebsd|js|wasm|plan9)\.go$/.test(name) &&
  !/^\/\/go:build (?!!(windows|js|plan9|wasm)$|linux$|unix$)/m.test(text);

/** Nothing when the repository does not show what is built. A file with a build constraint is left out. */
export function* goFilesOf(files: Files, artifact: Artifact): Generator<GoFile> {
  const { module = '', root = '.', folders = [] } = rootsOf(files, artifact) ?? {};
  const packages = new Set(folders);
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
        if (each === module || each.startsWith(`${module}/`))
          packages.add(joinPath(root, each.slice(module.length + 1)));
      yield { path, imports };
    }
  }
}
