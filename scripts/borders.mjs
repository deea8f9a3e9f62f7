// What each part of src/ may import, as a lint rule. docs/architecture.md has the same table.
import { existsSync } from 'node:fs';
import { isBuiltin } from 'node:module';
import path from 'node:path';

/** Each folder imports only from those before it. */
export const FOLDERS = [
  'contract',
  'formats',
  'model',
  'engine',
  'runtime',
  'probes',
  'report',
  'app',
  'mcp',
  'cli',
  'extension',
];

const PURE = ['contract', 'formats', 'model'];
const FRONT_ENDS = ['mcp', 'cli', 'extension'];
const STARTS_PROGRAMS = ['execa', 'child_process', 'node:child_process'];
const SOURCE = path.join(import.meta.dirname, '..', 'src');

const folderOf = (module) => module.split('/')[0];
const isIn = (module, ...folders) => folders.some((folder) => `${module}/`.startsWith(`${folder}/`));
const isExtensionHost = (file) => isIn(file, 'extension') && !isIn(file, 'extension/worker');

/** The folder of the probe that a module is part of: the topmost one below probes/ that has an index. */
function probeFolderOf(module) {
  if (!isIn(module, 'probes')) return undefined;
  const names = module.split('/');
  const folders = names.map((_, depth) => names.slice(0, depth + 1).join('/')).slice(1);
  return folders.find((folder) => existsSync(path.join(SOURCE, folder, 'index.ts')));
}

function objectionToPackage(file, name) {
  if (name === 'vscode' && !isExtensionHost(file)) return 'Only the extension host knows the editor.';
  if (STARTS_PROGRAMS.includes(name) && file !== 'engine/tools/runner.ts' && !isExtensionHost(file))
    return "Programs are started by the engine's runner.";
  if (isBuiltin(name) && isIn(file, ...PURE)) return `${folderOf(file)}/ is pure: text in, data out.`;
  return undefined;
}

function objectionToModule(file, module, isTypeOnly) {
  const from = folderOf(file);
  const to = folderOf(module);
  if (FOLDERS.indexOf(to) > FOLDERS.indexOf(from)) return `${from}/ comes before ${to}/, and must not know it.`;
  if (from === 'engine' && to === 'model') return 'The engine runs any probe, and does not know the model.';
  if (isIn(file, 'runtime', 'probes') && isIn(module, 'engine/store')) return 'A probe writes nothing itself.';
  if (isIn(file, ...FRONT_ENDS) && isIn(module, 'probes', 'runtime'))
    return 'A front end must not know how a probe works.';
  if (isExtensionHost(file) && isIn(module, 'engine', 'app') && !isTypeOnly)
    return 'The engine runs in the worker; the extension host imports only its types.';
  const probe = probeFolderOf(module);
  if (probe && !isIn(file, probe) && module !== probe && module !== `${probe}/index`)
    return "Import another probe's index, not its internals.";
  return undefined;
}

/** Why `file`, a path below src/, may not import `specifier`; undefined when it may. */
export function objectionTo(file, specifier, isTypeOnly = false) {
  if (!specifier.startsWith('.')) return objectionToPackage(file, specifier);
  return objectionToModule(file, path.posix.join(path.posix.dirname(file), specifier), isTypeOnly);
}

export const borders = {
  meta: { type: 'problem', schema: [] },
  create(context) {
    const file = path.relative(SOURCE, context.filename).replaceAll(path.sep, '/');
    if (!FOLDERS.includes(folderOf(file))) {
      const message = `src/${folderOf(file)} is not one of the folders in scripts/borders.mjs.`;
      return { Program: (node) => context.report({ node, message }) };
    }
    const check = (node) => {
      if (typeof node.source?.value !== 'string') return;
      const message = objectionTo(file, node.source.value, (node.importKind ?? node.exportKind) === 'type');
      if (message) context.report({ node: node.source, message });
    };
    return {
      ImportDeclaration: check,
      ImportExpression: check,
      ExportAllDeclaration: check,
      ExportNamedDeclaration: check,
    };
  },
};
