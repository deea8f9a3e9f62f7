import { BuildLog } from './build-log';
import { findOutside, MakeVariables, stemOf, wordsOf, type Locals } from './make-variables';
import { dirname } from './shell-run';
import { START, TOP, UNKNOWN, type WrittenBuild } from './written';

const MOST_TARGETS = 48;
const MOST_RUNS = 5000;

interface Line {
  text: string;
  line: number;
}

interface Rule {
  targets: string[];
  /** The pattern that gives `$*`. */
  pattern?: string;
  prerequisites: string[];
  recipe: Line[];
}

const MODIFIERS = /^(?:(?:export|override|private)\s+)*/;
const ASSIGNMENT = /^(?<name>[^\s:=+?!]+)\s*(?<operator>:{1,3}=|[+?!]?=)\s*/;

/** Lines with their continuations joined. */
export function logicalLines(text: string): Line[] {
  const lines: Line[] = [];
  let open: Line | undefined;
  for (const [index, written] of text.split('\n').entries()) {
    const isContinued = written.endsWith('\\');
    const piece = isContinued ? written.slice(0, -1) : written;
    if (open) open.text += ` ${piece.trimStart()}`;
    else lines.push({ text: piece, line: index + 1 });
    open = isContinued ? lines.at(-1) : undefined;
  }
  return lines;
}

const escaped = (value: string) => value.replaceAll('$', '$$$$');

class MakefileReader {
  readonly rules: Rule[] = [];
  readonly targetVariables = new Map<string, Map<string, string>>();
  /** The heads of the conditionals that are open. */
  private readonly conditions: string[] = [];
  private rule?: Rule;
  private definition?: { name: string; lines: string[] };

  constructor(private readonly variables: MakeVariables) {}

  read({ text, line }: Line): void {
    if (this.definition) this.readDefinition(text, this.definition);
    else if (this.rule && text.startsWith('\t')) this.rule.recipe.push({ text, line });
    else this.readDirective(text.replace(/(?<!\\)#.*/s, '').trim(), line);
  }

  private readDirective(text: string, line: number): void {
    if (/^ifn?(eq|def)\b/.test(text)) this.conditions.push(text);
    else if (/^else\b/.test(text)) this.conditions.splice(-1, 1, text);
    else if (/^endif\b/.test(text)) this.conditions.pop();
    else if (text !== '') this.readStatement(text.replace(MODIFIERS, ''), line);
  }

  private readStatement(statement: string, line: number): void {
    this.rule = undefined;
    const defined = /^define\s+([^\s:=?+]+)/.exec(statement)?.[1];
    const assignment = ASSIGNMENT.exec(statement);
    if (defined) this.definition = { name: defined, lines: [] };
    else if (assignment) this.assign(assignment, statement.slice(assignment[0].length));
    else this.readRule(statement, line);
  }

  private readDefinition(text: string, { name, lines }: { name: string; lines: string[] }): void {
    if (/^\s*endef\b/.test(text)) {
      this.variables.set(name, lines.join('\n'));
      this.definition = undefined;
    } else lines.push(text);
  }

  /** The value after an assignment, as it is to be kept. */
  private assigned(before: string | undefined, operator: string | undefined, value: string): string {
    if (operator === '?=') return before ?? value;
    if (operator === '+=') return `${before ?? ''} ${value}`.trim();
    if (operator === '=') return value;
    return escaped(this.variables.expand(operator === '!=' ? `$(shell ${value})` : value));
  }

  private assign({ groups = {} }: RegExpExecArray, value: string): void {
    const name = this.variables.expand(groups.name ?? '');
    const before = this.variables.written(name);
    const givesDefault = (head: string) =>
      !before && [`ifndef${name}`, `ifeq($(${name}),)`, `ifeq(,$(${name}))`].includes(head.replace(/\s/g, ''));
    const isCertain = this.conditions.length < 8 && this.conditions.every(givesDefault);
    const isKept = groups.operator === '?=' && before !== undefined;
    const after = this.assigned(before, groups.operator, isCertain ? value : UNKNOWN);
    if (!isKept) this.variables.set(name, after);
  }

  private readRule(statement: string, line: number): void {
    const colon = findOutside(statement, ':');
    if (colon === -1) return;
    const targets = wordsOf(this.variables.expand(statement.slice(0, colon))).slice(0, MOST_TARGETS);
    const rest = statement
      .slice(colon + 1)
      .replace(/^:/, '')
      .trim()
      .replace(MODIFIERS, '');
    const assignment = ASSIGNMENT.exec(rest);
    if (assignment) {
      const { name = '', operator } = assignment.groups ?? {};
      for (const target of targets) {
        const own = this.targetVariables.get(target) ?? new Map<string, string>();
        const before = own.get(name) ?? this.variables.written(name);
        this.targetVariables.set(
          target,
          own.set(name, this.assigned(before, operator, rest.slice(assignment[0].length))),
        );
      }
      return;
    }
    const semicolon = findOutside(rest, ';');
    const parts = this.variables.expand(semicolon === -1 ? rest : rest.slice(0, semicolon)).split(':');
    this.rule = {
      targets,
      pattern: parts.length > 1 ? parts[0]?.trim() : undefined,
      prerequisites: wordsOf(parts.at(-1) ?? ''),
      recipe: semicolon === -1 ? [] : [{ text: rest.slice(semicolon + 1), line }],
    };
    this.rules.push(this.rule);
  }
}

/** Each way in which a rule's recipe runs: for each of its targets, and for each target that hands it variables. */
function runsOf(rule: Rule, { rules, targetVariables }: MakefileReader): { label: string; locals: Locals }[] {
  const named = (pattern: string) => {
    const wanted = new Set(rules.flatMap(({ prerequisites }) => prerequisites));
    const fitting = [...wanted].filter((name) => !name.includes('%') && stemOf(pattern, name));
    return fitting.length > 0 && pattern !== '%' ? fitting.slice(0, MOST_TARGETS) : [pattern.replace('%', UNKNOWN)];
  };
  return rule.targets.flatMap((written) =>
    (written.includes('%') ? named(written) : [written]).flatMap((target) => {
      const stem = stemOf(rule.pattern ?? written, target) || UNKNOWN;
      const first = rule.prerequisites[0]?.replace('%', () => stem) ?? '';
      const automatic = { '@': target, '@D': dirname(target), '*': stem, '<': first, '<D': dirname(first) };
      const own = [
        ...(targetVariables.get(written) ?? []),
        ...(targetVariables.get(target) ?? []),
        ...Object.entries(automatic),
      ];
      const callers = rules
        .filter(({ prerequisites }) => prerequisites.includes(target))
        .flatMap(({ targets }) => targets.filter((caller) => targetVariables.has(caller)));
      return [target, ...callers.slice(0, MOST_TARGETS)].map((label) => ({
        label: label.replaceAll(UNKNOWN, '%'),
        locals: new Map([...(targetVariables.get(label) ?? []), ...own]),
      }));
    }),
  );
}

export function readMakeBuilds(path: string, text: string): WrittenBuild[] {
  // It may be included by another, or named with `make -f`.
  const folder = START;
  const variables = new MakeVariables(folder);
  variables.set('CURDIR', folder);
  variables.set('PWD', folder);
  variables.set('MAKEFILE_LIST', `${TOP}/${path}`);
  variables.set('MAKE', 'make');
  const reader = new MakefileReader(variables);
  for (const line of logicalLines(text)) reader.read(line);
  const isOneShell = reader.rules.some(({ targets }) => targets.includes('.ONESHELL'));
  const log = new BuildLog();
  let runs = 0;
  for (const rule of reader.rules) {
    if (rule.recipe.length === 0 || runs > MOST_RUNS) continue;
    for (const { label, locals } of runsOf(rule, reader)) {
      runs += rule.recipe.length;
      if (runs > MOST_RUNS) break;
      const commands = rule.recipe.flatMap(({ text: written, line }) =>
        variables
          .expand(written, locals)
          .split('\n')
          .map((command) => ({ script: command.replace(/^[\s@+-]+/, ''), line })),
      );
      if (isOneShell) log.addLines(commands, { label, folder });
      else for (const { script, line } of commands) log.addScript(script, { line, label, folder });
    }
  }
  return log.finish();
}
