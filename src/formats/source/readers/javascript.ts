// Node carries its own certificates and time zones, so neither is ever a use here.
import type { Code } from '../code/code';
import { BLOCK_COMMENT, LINE_COMMENT, REGEX_LITERAL } from '../code/lexer';
import { moduleNameOf } from '../code/module-name';
import { always, listensOn, listensOnNamedPort, writesPath } from '../uses/rules';
import { callOf, importedNames, literally } from './reader';
import type { Callee, CommandMode, Definer, Reach, Reader } from './reader';

interface Binding {
  module: string;
  /** `default` also for the module as a whole. */
  exported: string;
  local: string;
}

const MOST_BINDINGS = 300;
const BOUND = String.raw`(?:(?:\* as )?(?<whole>[\w$]{1,80}),? ?)?(?:\{(?<list>[^{}]{0,1000})\})?`;
const LOADED = String.raw`(?:from |= (?:await import|require)\()['"](?<module>[^'"\n]{1,200})['"](?:\)\.(?<member>\w+))?`;
const IMPORT = String.raw`\b(?:const|let|var|import) ${BOUND}\s{0,3}${LOADED}`;
/** `run = exec`, `run = promisify(cp.exec)`, and the same as a parameter's default. */
const ALIAS =
  /(?<![\w$.])(?<local>[\w$]{1,80})(?:: \w{1,80})? = (?:(?:\w+\.)?promisify\()?(?<owner>(?:[\w$]{1,40}|require\([^()\n]{1,30}\))\.)?(?<name>[\w$]+)(?=[),;\r\n]|$)/;

const CHILD_PROCESS: Record<string, CommandMode> = {
  exec: 'shell',
  execSync: 'shell',
  execFile: 'program',
  execFileSync: 'program',
  spawn: 'program',
  spawnSync: 'program',
};
const EXECA = ['default', 'execa', 'execaSync', 'execaCommand', 'execaCommandSync', 'sync', 'command'];

/** By module, its functions that start a program. */
const STARTERS = new Map<string, Record<string, CommandMode>>([
  ['child_process', CHILD_PROCESS],
  ['child-process-promise', CHILD_PROCESS],
  ['promisify-child-process', CHILD_PROCESS],
  ['execa', Object.fromEntries(EXECA.map((name) => [name, 'program']))],
  ['cross-spawn', { default: 'program', spawn: 'program', sync: 'program' }],
  ['node-pty', { spawn: 'program' }],
  ['@homebridge/node-pty-prebuilt-multiarch', { spawn: 'program' }],
  ['shelljs', { exec: 'shell' }],
  ['bun', { spawn: 'program', spawnSync: 'program' }],
]);

function bindingsIn(code: Code): Binding[] {
  const bindings = code.matches(IMPORT).flatMap(({ groups = {} }) => {
    const module = groups.module?.replace(/^node:/, '') ?? '';
    const whole = groups.whole ? [{ exported: groups.member ?? 'default', local: groups.whole }] : [];
    return [...whole, ...importedNames(groups.list)].map((names) => ({ module, ...names }));
  });
  return bindings.slice(0, MOST_BINDINGS);
}

/** The further names that the file gives to functions of child_process. */
function aliases(code: Code, bindings: Binding[]): Binding[] {
  const imported = bindings.filter(({ module }) => module === 'child_process');
  return code.matches(ALIAS).flatMap(({ groups = {} }) => {
    const { local = '', owner, name } = groups;
    const isOfModule = owner?.includes('child_process') || imported.some((binding) => owner === `${binding.local}.`);
    const exported = isOfModule ? name : imported.find((binding) => !owner && binding.local === name)?.exported;
    return exported === undefined ? [] : [{ module: 'child_process', exported, local }];
  });
}

function callees(code: Code): Callee[] {
  const bindings = bindingsIn(code);
  const found: Callee[] = [{ pattern: callOf(String.raw`Bun\.spawn(?:Sync)?|Deno\.Command`), mode: 'program' }];
  for (const [name, mode] of Object.entries(CHILD_PROCESS))
    found.push({ pattern: String.raw`require\(['"](?:node:)?child_process['"]\)\.${name}(?=\()`, mode });
  for (const { module, exported, local } of [...bindings, ...aliases(code, bindings).slice(0, MOST_BINDINGS)])
    for (const [name, mode] of Object.entries(STARTERS.get(module) ?? {})) {
      if (exported === name) found.push({ pattern: callOf(literally(local)), mode });
      else if (exported === 'default') found.push({ pattern: callOf(literally(`${local}.${name}`)), mode });
    }
  return found;
}

function reach(code: Code, _path: string, { file, name, isDefaultExport }: Definer): Reach {
  const folders = file.split('/').slice(0, -1);
  const found: Reach = { functions: [], modules: [] };
  for (const { module, exported, local } of bindingsIn(code)) {
    if (STARTERS.has(module) || !/[./]/.test(module)) continue;
    const isItsFile = moduleNameOf(module) === moduleNameOf(file);
    // An index file, or a workspace's package, hands on what the files below it export.
    const isAbove = folders.includes(moduleNameOf(module)) || /^[./]+(?:index(?:\.\w+)?)?$/.test(module);
    if (exported === name && (isItsFile || isAbove)) found.functions.push(local);
    else if (isItsFile && exported === 'default' && isDefaultExport) found.functions.push(local);
    else if (isItsFile) found.modules.push(local);
  }
  return found;
}

const ARROW_OR_FUNCTION = String.raw`(?:async )?(?:function ?\w{0,80}(?=\()|(?=\([^()]{0,400}\)(?:: [^=\n]{1,100})? =>|[\w$]{1,40} =>))`;
const MODIFIERS = '(?:(?:public|private|protected|static|async|override) ){0,4}';
const NOT_A_KEYWORD = String.raw`(?!(?:if|for|while|switch|catch|function)\b)`;
const FILE_SYSTEM = /['"](?:node:)?(?:fs|fs\/promises|fs-extra|graceful-fs|mkdirp)['"]/;

export const javascript: Reader = {
  syntax: {
    ignored: [LINE_COMMENT, BLOCK_COMMENT, REGEX_LITERAL],
    strings: [{ opens: /["']/ }, { opens: /`/, isMultiline: true, interpolates: '${' }],
  },
  functions: {
    heads: [
      /\bfunction\*? (?<name>[\w$]+) ?(?:<[^<>\n]{1,80}>)?(?=\()/,
      new RegExp(String.raw`(?:export default|module\.exports =) (?!(?:async )?function \w)${ARROW_OR_FUNCTION}`),
      new RegExp(String.raw`(?<![\w$]|module\.)(?<name>[\w$]{1,80})(?:(?:: [\w.<>]{1,60})? =|:) ${ARROW_OR_FUNCTION}`),
      new RegExp(
        String.raw`^(?<method>[ \t]{1,40})${MODIFIERS}${NOT_A_KEYWORD}(?<name>[\w$]{1,80})(?=\([^()]{0,600}\)(?: ?: [^\n;]{1,100})? \{)`,
      ),
    ],
  },
  mayStartProgram: /child.process|execa|shelljs|cross-spawn|node-pty|Bun\.spawn|Deno\.Command|from ['"]bun['"]/,
  callees,
  reach,
  uses: [
    { ...always('tmp', /\b(?:os\.)?tmpdir(?=\(\))/), onlyWith: /['"](?:node:)?os['"]/ },
    { ...always('tmp', /\btmp\.(?:file|dir)(?:Sync)?(?=\()/), onlyWith: /['"]tmp(?:-promise)?['"]/ },
    always('passwd', /\bos\.userInfo(?=\()/),
    {
      ...always('passwd', /(?<![\w.])userInfo(?=\()/),
      onlyWith: /\buserInfo\b[^{}]{0,200}\}.{3,12}['"](?:node:)?os['"]/,
    },
    {
      pattern: /\bprocess\.env(?:\.|\[['"])npm_(?:package|config|lifecycle)_\w+/,
      judge: ({ matched }) => ({ kind: 'npm_variable', detail: matched.slice(matched.indexOf('npm_')) }),
    },
    {
      ...writesPath(/\b(?:mkdirp?|mkdtemp|ensureDir|(?:write|append|output)File|createWriteStream)(?:Sync)?(?=\()/),
      onlyWith: FILE_SYSTEM,
    },
    writesPath(/\b(?:Bun\.write|Deno\.(?:mkdir|write(?:Text)?File))(?=\()/),
    listensOn(/\.listen(?=\()/),
    listensOnNamedPort(/(?:\.listen|\b(?:Bun|Deno)\.serve)(?=\()/),
  ],
};
