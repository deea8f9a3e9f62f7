// The scripts of package.json that a command runs.
import { programName } from '../../../formats/source/shell';
import { parsedJson, textAt } from '../../../formats/text/loose-values';
import type { Site } from '../../files';
import type { TextFile } from './found';

const RUNS_SCRIPTS = /^(npm|yarn|pnpm|bun)$/;
const SOURCE_FILE = /\.[cm]?[jt]sx?$/;
const NPM_SHORTHAND = /^(start|test|restart)$/;
const OWN_VERB = /^(install|add|i|ci|exec|dlx|global|config|cache|prune)$/;
const OTHER_PACKAGE = /^(--prefix|--cwd|--dir|--filter|--workspaces?|-[wCFr]|workspaces?)(=|$)/;

/** The name of the script that `npm start`, `npm run x`, `yarn x` or `pnpm x` runs. */
export function packageScriptOf([program = '', ...args]: readonly string[]): string | undefined {
  const name = programName(program);
  const [verb, second] = args.filter((arg) => !arg.startsWith('-'));
  if (!RUNS_SCRIPTS.test(name) || verb === undefined) return undefined;
  // `bun run` and `bun` also take a file.
  if (SOURCE_FILE.test(verb) || SOURCE_FILE.test(second ?? '')) return undefined;
  if (verb === 'run' || verb === 'run-script') return second;
  if (name === 'npm') return NPM_SHORTHAND.test(verb) ? verb : undefined;
  return OWN_VERB.test(verb) ? undefined : verb;
}

export const namesOtherPackage = (argv: readonly string[]): boolean => argv.some((arg) => OTHER_PACKAGE.test(arg));

/** The script of this name, after its `pre` script. Empty when there is none. */
export function scriptsIn(manifest: TextFile, name: string): { text: string; site: Site }[] {
  const parsed = parsedJson(manifest.text);
  if (textAt(parsed, 'scripts', name) === undefined) return [];
  return [`pre${name}`, name].flatMap((each) => {
    const text = textAt(parsed, 'scripts', each);
    if (text === undefined) return [];
    const start = manifest.text.indexOf(JSON.stringify(each), manifest.text.indexOf('"scripts"'));
    return { text, site: manifest.locate({ start: Math.max(start, 0), end: manifest.text.length }) };
  });
}
