/** Where source code starts another program. Names such as `exec` count only where the file binds them to that. */
import { familyOf } from './languages';

export interface ProcessCall {
  offset: number;
  /** The call as written, on one line. */
  text: string;
  /** Null when it is not a literal. */
  program: string | null;
  usesShell: boolean;
}

/** A pattern for what stands before the opening bracket, and whether that always goes through a shell. */
type Callee = readonly [pattern: string, isShell: boolean];

const MOST_CALL_CHARACTERS = 600;
const MOST_NAMES = 20;
const MOST_CALLS = 100;

const all = (text: string, pattern: RegExp) => {
  const found: (string | undefined)[][] = [];
  for (const match of text.matchAll(pattern)) if (found.push([...match]) === MOST_NAMES) break;
  return found;
};
const bare = (name: string) => `(?<![\\w.$])${name.replaceAll('$', '\\$')}`;

/** `a, b as c` or `a, b: c`, as pairs of the exported name and the local one. */
const importedNames = (list = '') =>
  all(list, /(\w+)(?:(?:\s+as\s+|\s*:\s*)([\w$]+))?/g).map(([, name = '', alias = name]) => [name, alias] as const);

const NODE_FUNCTIONS = new Map(
  Object.entries({ exec: true, execSync: true, execFile: false, execFileSync: false, spawn: false, spawnSync: false }),
);
const NODE_MODULE = `['"](?:node:)?child_process['"]`;

function javascriptCallees(text: string): Callee[] {
  const callees: Callee[] = [[bare('(?:Bun\\.spawn(?:Sync)?|Deno\\.Command)'), false]];
  if (/['"]execa['"]/.test(text)) callees.push([bare('execa(?:Sync|Command|CommandSync)?'), false]);
  if (/['"]shelljs['"]/.test(text)) callees.push([bare('(?:shell|shelljs|sh)\\.exec'), true]);
  if (!text.includes('child_process')) return callees;
  const binding = `(?:(?:const|let|var|import)\\s+(?:\\* as )?([\\w$]+),? ?)?(?:\\{([^{}]{0,300})\\})?`;
  const source = `\\s{0,3}(?:from ${NODE_MODULE}|= (?:await import|require)\\(${NODE_MODULE}\\)(?:\\.(\\w+))?)`;
  const modules = [`require\\(${NODE_MODULE}\\)`];
  const names: (readonly [string, string])[] = [];
  for (const [, local, list, member] of all(text, new RegExp(binding + source, 'g'))) {
    if (local && member) names.push([member, local]);
    else if (local) modules.push(bare(local));
    names.push(...importedNames(list));
  }
  for (const [, local = '', wrapped = ''] of all(
    text,
    /(?:const|let|var) ([\w$]+) = (?:\w+\.)?promisify\((?:[^\n]{0,40}?\.)?([\w$]+)\)/g,
  ))
    names.push([names.find(([, alias]) => alias === wrapped)?.[0] ?? wrapped, local]);
  for (const [name, isShell] of NODE_FUNCTIONS) {
    callees.push([`(?:${modules.join('|')})\\.${name}`, isShell]);
    for (const [exported, local] of names) if (exported === name) callees.push([bare(local), isShell]);
  }
  return callees;
}

function pythonCallees(text: string): Callee[] {
  const imported = all(text, /^[ \t]{0,20}from (?:subprocess|os) import (\([^()]{0,300}\)|.{0,300})/gm).flatMap(
    ([, list]) => importedNames(list),
  );
  const modules = ['subprocess', ...all(text, /import subprocess as (\w+)/g).map(([, alias = '']) => alias)].join('|');
  const [direct, throughShell] = ['run|call|check_call|check_output|Popen', 'getoutput|getstatusoutput'];
  const among = (names: string, isShell: boolean) =>
    imported.filter(([name]) => names.split('|').includes(name)).map(([, local]): Callee => [bare(local), isShell]);
  return [
    [bare(`(?:(?:${modules})\\.(?:${direct})|asyncio\\.create_subprocess_exec|os\\.exec[lv]p?e?)`), false],
    [bare(`(?:(?:${modules})\\.(?:${throughShell})|asyncio\\.create_subprocess_shell|os\\.(?:system|popen))`), true],
    ...among(direct, false),
    ...among(`${throughShell}|system|popen`, true),
  ];
}

const onJvm = (): Callee[] => [[`(?:${bare('ProcessBuilder')}|getRuntime\\(\\)\\.exec)`, false]];
const inC = (): Callee[] => [[`(?<![\\w.>:])(?:std::)?(?:system|popen)`, true]];

/** By language: a quick test that most files fail, and the callees. */
const LANGUAGES: Record<string, readonly [RegExp, (text: string) => Callee[]]> = {
  javascript: [/child_process|execa|shelljs|Bun\.spawn|Deno\.Command/, javascriptCallees],
  python: [/subprocess|os\.(system|popen|exec)|from os import/, pythonCallees],
  go: [/"os\/exec"/, () => [[bare('exec\\.Command(?:Context)?'), false]]],
  java: [/ProcessBuilder|getRuntime\(\)\.exec/, onJvm],
  csharp: [/Process\.Start|ProcessStartInfo/, () => [[bare('(?:Process\\.Start|ProcessStartInfo)'), false]]],
  rust: [/process::(\{[^{}]{0,200})?Command\b/, () => [['(?<!\\w|clap::)Command::new', false]]],
  ruby: [
    /system\(|Open3\.|IO\.popen/,
    () => [[`(?<!def )${bare('(?:(?:Kernel\\.)?system|Open3\\.\\w+|IO\\.popen)')}`, false]],
  ],
  php: [
    /exec\(|system\(|passthru\(|p(roc_)?open\(/,
    () => [['(?<![\\w$>:.]|function )(?:shell_exec|exec|system|passthru|popen|proc_open)', true]],
  ],
  c: [/system\(|popen\(/, inC],
};
export const findsProcessCallsIn = (language: string | undefined): boolean =>
  language !== undefined && Object.hasOwn(LANGUAGES, familyOf(language));

/** From an opening bracket to its partner, or to the limit. */
function bracketed(text: string, open: number): string {
  const window = text.slice(open, open + MOST_CALL_CHARACTERS);
  let depth = 0;
  for (const { 0: token, index } of window.matchAll(/"[^"\n]*"|'[^'\n]*'|[()]/g)) {
    if (token === '(') depth++;
    else if (token === ')' && --depth === 0) return window.slice(0, index + 1);
  }
  return window;
}

const FIRST_WORD =
  /^\((?:[\s[{(]|args=|(?:List\.of|Arrays\.asList|listOf|shlex\.split)\(|new String\[\])*[frb]?["'`]([\w./+-]+)["'`\s]/;
const OWN_RUNTIME = /^\([\s[]*(process\.execPath|sys\.executable|os\.Args\[0\])/;
const COMMENT = /^\s*(\/\/|#|\/?\*|>>>)|\s(\/\/|#)\s/;

export function findProcessCalls(text: string, language: string): ProcessCall[] {
  const [mayHaveAny, calleesIn] = (findsProcessCallsIn(language) && LANGUAGES[familyOf(language)]) || [];
  if (!calleesIn || !mayHaveAny?.test(text)) return [];
  const callees = calleesIn(text);
  const calls: ProcessCall[] = [];
  for (const match of text.matchAll(
    new RegExp(`(?:${callees.map(([pattern]) => `(${pattern})`).join('|')})(?=\\()`, 'g'),
  )) {
    const { 0: name, index: offset } = match;
    const before =
      text
        .slice(Math.max(0, offset - 200), offset)
        .split('\n')
        .at(-1) ?? '';
    const isQuoted = ['"', "'", '`'].some((quote) => before.split(quote).length % 2 === 0);
    if (COMMENT.test(before) || isQuoted) continue;
    const args = bracketed(text, offset + name.length);
    const usesShell =
      callees.some(([, isShell], index) => isShell && match[index + 1]) || /\bshell ?[:=] ?([tT]rue|['"])/.test(args);
    if (!usesShell && (OWN_RUNTIME.test(args) || (args === '()' && language === 'python'))) continue;
    const program = FIRST_WORD.exec(name.endsWith('Context') ? args.replace(/^\([^,]*,/, '(') : args)?.[1] ?? null;
    if (calls.push({ offset, text: (name + args).replace(/\s+/g, ' '), program, usesShell }) === MOST_CALLS) break;
  }
  return calls;
}
