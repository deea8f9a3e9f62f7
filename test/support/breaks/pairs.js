// Broken repositories and their working twins, for each `breaks` rule. Importing this starts nothing.
//
// A pair's files are written once: «broken¦working» is where the twins differ, and ☞ marks the line of the finding.
// `saved` changes how a file of the broken twin is saved. `fails` is what the engine then says.
import { BUILT_ELSEWHERE } from './built-elsewhere.js';
import { COMMANDS } from './commands.js';
import { FILES } from './files.js';
import { PROGRAMS } from './programs.js';
import { USERS } from './users.js';

const DIFFERENCE = /«([^¦]*)¦([^»]*)»/g;
const MARK = '☞';

const mapFiles = (files, change) =>
  Object.fromEntries(Object.entries(files).map(([name, text]) => [name, change(text, name)]));

function expand({ files, saved = {}, severity = 'high', ...pair }) {
  const marked = mapFiles(files, (text) => text.replace(DIFFERENCE, '$1'));
  const [path, text] = Object.entries(marked).find(([, each]) => each.includes(MARK));
  const line = text.slice(0, text.indexOf(MARK)).split('\n').length;
  const save = (content, name) => (saved[name] ? saved[name](content) : content);
  return {
    ...pair,
    broken: mapFiles(marked, (each, name) => save(each.replace(MARK, ''), name)),
    twin: mapFiles(files, (each) => each.replace(DIFFERENCE, '$2').replace(MARK, '')),
    expected: { rule: pair.rule, severity, path, line },
  };
}

/** Each is `{ rule, name, broken, twin, expected, fails }`, with the twins as files for a `Repo`. */
export const PAIRS = [...PROGRAMS, ...COMMANDS, ...BUILT_ELSEWHERE, ...USERS, ...FILES].map(expand);
