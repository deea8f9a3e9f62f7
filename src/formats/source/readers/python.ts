// requests, httpx and boto3 carry their own certificates, so only the standard library and aiohttp count here.
import type { Code } from '../code/code';
import { HASH_COMMENT } from '../code/lexer';
import { moduleNameOf } from '../code/module-name';
import { always, httpsCall, listensOn, listensOnNamedPort, unless } from '../uses/rules';
import { WRITE_MODE, writesPath, zoneLookup } from '../uses/rules';
import { callOf, importedNames } from './reader';
import type { Callee, CommandMode, Definer, Reach, Reader } from './reader';

const MOST_BINDINGS = 300;
const FROM_IMPORT = /\bfrom (?<module>[\w.]{1,200}) import (?<list>\([^()]{0,2000}\)|.{0,300})/;
const IMPORT = /^[ \t]{0,40}import (?<module>[\w.]{1,200})(?: as (?<local>\w+))?/;

const STARTERS: { module: string; names: string; mode: CommandMode }[] = [
  { module: 'subprocess', names: 'run|call|check_call|check_output|Popen', mode: 'program' },
  { module: 'subprocess', names: 'getoutput|getstatusoutput', mode: 'shell' },
  { module: 'asyncio', names: 'create_subprocess_exec', mode: 'program' },
  { module: 'asyncio', names: 'create_subprocess_shell', mode: 'shell' },
  { module: 'os', names: 'exec[lv]p?e?', mode: 'program' },
  { module: 'os', names: 'system|popen', mode: 'shell' },
];

const namesImported = (code: Code) =>
  code
    .matches(FROM_IMPORT)
    .flatMap(({ groups = {} }) =>
      importedNames(groups.list).map((names) => ({ module: groups.module ?? '', ...names })),
    )
    .slice(0, MOST_BINDINGS);

const modulesImported = (code: Code) =>
  code
    .matches(IMPORT)
    .map(({ groups = {} }) => ({ module: groups.module ?? '', local: groups.local ?? groups.module ?? '' }))
    .slice(0, MOST_BINDINGS);

function callees(code: Code): Callee[] {
  const imported = namesImported(code);
  const modules = modulesImported(code);
  return STARTERS.map(({ module, names, mode }) => {
    const isStarter = new RegExp(`^(?:${names})$`);
    const aliases = modules.filter((found) => found.module === module).map(({ local }) => local);
    const bound = imported.filter((found) => found.module === module && isStarter.test(found.exported));
    const qualified = String.raw`(?:${[module, ...aliases].join('|')})\.(?:${names})`;
    return { pattern: callOf([qualified, ...bound.map(({ local }) => local.replaceAll('$', ''))].join('|')), mode };
  });
}

function reach(code: Code, _path: string, { file, name }: Definer): Reach {
  const moduleName = moduleNameOf(file);
  const folders = file.split('/').slice(0, -1);
  const lastPartOf = (module: string) => module.slice(module.lastIndexOf('.') + 1);
  const found: Reach = { functions: [], modules: [] };
  for (const { module, exported, local } of namesImported(code)) {
    if (STARTERS.some((starter) => starter.module === module)) continue;
    const isItsFile = lastPartOf(module) === moduleName;
    // A package's __init__.py hands on what the files below it define.
    const isAbove = folders.includes(lastPartOf(module)) || module.endsWith('.');
    if (exported === name && (isItsFile || isAbove)) found.functions.push(local);
    else if (isItsFile || exported === moduleName) found.modules.push(local);
  }
  for (const { module, local } of modulesImported(code))
    if (lastPartOf(module) === moduleName && module !== 'subprocess') found.modules.push(local);
  return found;
}

const OWN_ROOTS = /certifi|cafile|cadata|load_verify_locations|_create_unverified_context|CERT_NONE|ssl=False/;
const TEMPORARY = /\b(?:tempfile\.)?(?:mk[sd]temp|gettempdir|(?:Named)?TemporaryFile|TemporaryDirectory)(?=\()/;

export const python: Reader = {
  syntax: {
    ignored: [HASH_COMMENT],
    strings: [
      { opens: /\b(?:f|fr|rf)"""/, closes: '"""', isMultiline: true, interpolates: '{' },
      { opens: /(?:\b[rbuf]{1,2})?"""/, closes: '"""', isMultiline: true },
      { opens: /(?:\b[rbuf]{1,2})?'''/, closes: "'''", isMultiline: true },
      { opens: /\b(?:f|fr|rf)["']/, interpolates: '{' },
      { opens: /(?:\b[rbu]{1,2})?["']/ },
    ],
  },
  functions: { heads: [/\bdef (?<name>\w+)(?=\((?<method>\s{0,40}(?:self|cls)\b)?)/] },
  mayStartProgram: /subprocess|os\.(system|popen|exec)|from os import/,
  callees,
  reach,
  uses: [
    {
      ...httpsCall(/\b(?:urlopen|urlretrieve|Request)(?=\()/),
      onlyWith: /\burl(?:open|retrieve)\(/,
      notWith: OWN_ROOTS,
    },
    {
      ...httpsCall(/(?:session|client)\.(?:get|post|put)(?=\()/),
      onlyWith: /import aiohttp|from aiohttp/,
      notWith: OWN_ROOTS,
    },
    { ...always('certificates', /\bHTTPSConnection(?=\()/), onlyWith: /http\.client/, notWith: OWN_ROOTS },
    { ...unless('certificates', /\bssl\.create_default_context(?=\()/, /CLIENT_AUTH/), notWith: OWN_ROOTS },
    { ...zoneLookup(/\bZoneInfo(?=\()/), onlyWith: /\bzoneinfo\b/ },
    { ...unless('tmp', TEMPORARY, /\bdir=/), onlyWith: /\btempfile\b/ },
    always('passwd', /\b(?:pwd\.getpw(?:uid|nam)|getpass\.getuser)(?=\()/),
    writesPath(/\bos\.(?:makedirs|mkdir)(?=\()|\b(?:Timed)?(?:Rotating)?FileHandler(?=\()/),
    writesPath(/(?<![\w.])open(?=\()/, WRITE_MODE),
    writesPath(/\bPath(?=\([^()\n]{1,200}\)\.(?:mkdir|write_text|write_bytes|touch)\()/),
    listensOn(/(?:\.bind|HTTPServer|TCPServer)(?=\(\()/),
    listensOnNamedPort(/\b(?:(?:app|uvicorn|socketio)\.run|run_app|serve)(?=\()/),
  ],
};
