import path from 'node:path';
import { pathToFileURL } from 'node:url';
import { installAndBuild, root } from './prepare.mjs';

installAndBuild();
// npm runs scripts in the package's folder, but the directory is given relative to the user's.
process.chdir(process.env.INIT_CWD ?? process.cwd());
process.argv.splice(2, 0, 'gather');
await import(pathToFileURL(path.join(root, 'dist', 'cli.cjs')));
