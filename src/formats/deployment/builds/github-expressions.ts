// The `${{ }}` expressions of GitHub Actions, and the matrices that give them values.
import { isKnown, UNKNOWN } from './written';
import type { YamlNode } from './yaml-node';

const MOST_COMBINATIONS = 256;
const LONGEST_TEXT = 65_536;

/** Values by their whole name in lower case, such as `matrix.app.file`. */
export type Values = ReadonlyMap<string, string>;

/** Under this name, `Values` says that a matrix is fully listed, so a name that it lacks is empty. */
const LISTED = 'matrix';

const isTrue = (value: string) => !['', 'false', '0', 'null'].includes(value);

/** Splits at an operator that is outside quotes and brackets. */
function splitAt(expression: string, operator: string): string[] {
  const parts = [''];
  let depth = 0;
  for (const token of expression.match(/'[^']*'|&&|\|\||[=!]=|[^'&|=!(),]+|./gs) ?? []) {
    if (token === '(') depth++;
    if (token === ')') depth--;
    parts.push(depth === 0 && token === operator ? '' : `${parts.pop() ?? ''}${token}`);
  }
  return parts.map((part) => part.trim());
}

function evaluate(expression: string, values: Values): string {
  const inner = (part: string) => evaluate(part, values);
  for (const operator of ['||', '&&']) {
    const parts = splitAt(expression, operator);
    if (parts.length === 1) continue;
    for (const part of parts.slice(0, -1)) {
      const value = inner(part);
      if (!isKnown(value)) return UNKNOWN;
      if (isTrue(value) === (operator === '||')) return value;
    }
    return inner(parts.at(-1) ?? '');
  }
  for (const operator of ['==', '!=']) {
    const sides = splitAt(expression, operator);
    if (sides.length === 1) continue;
    const [left = '', right = ''] = sides.map((side) => inner(side).toLowerCase());
    return isKnown(left + right) ? String((left === right) === (operator === '==')) : UNKNOWN;
  }
  if (/^\(.*\)$/s.test(expression)) return inner(expression.slice(1, -1).trim());
  if (/^'.*'$/s.test(expression)) return expression.slice(1, -1).replaceAll("''", "'");
  if (/^(true|false|[\d.]+)$/.test(expression)) return expression;
  if (/^format\(.*\)$/s.test(expression)) {
    const [pattern = '', ...fillers] = splitAt(expression.slice('format('.length, -1), ',').map(inner);
    const filled = pattern.slice(0, 256).replace(/\{(\d)\}/g, (_, index: string) => fillers[Number(index)] ?? UNKNOWN);
    return filled.length > LONGEST_TEXT ? UNKNOWN : filled;
  }
  const name = expression.toLowerCase().replace(/^github\.event\.inputs\./, 'inputs.');
  return values.get(name) ?? (values.has(LISTED) && /^matrix\.[\w.-]+$/.test(name) ? '' : UNKNOWN);
}

export function fillExpressions(text: string, values: Values): string {
  let length = text.length;
  return text.replace(/\$\{\{((?:(?!\}\}|\$\{\{).){0,400})\}\}/gs, (_, expression: string) => {
    const value = evaluate(expression.trim(), values);
    length += value.length;
    return length > LONGEST_TEXT ? UNKNOWN : value;
  });
}

function flatten(name: string, node: YamlNode): [string, string][] {
  if (Array.isArray(node.value)) return [[name.toLowerCase(), UNKNOWN]];
  if (node.text !== undefined) return [[name.toLowerCase(), node.text]];
  return node.entries().flatMap(([key, member]) => flatten(`${name}.${key}`, member));
}

/** The values of each job that a matrix gives. One job with none when there is no matrix, or it is worked out in a run. */
export function matrixValues(matrix: YamlNode): Values[] {
  const axes = matrix.entries().filter(([name]) => name !== 'include' && name !== 'exclude');
  let combinations = axes.length > 0 ? [new Map<string, string>()] : [];
  for (const [name, axis] of axes) {
    const choices = axis
      .items()
      .slice(0, MOST_COMBINATIONS)
      .map((item) => flatten(`matrix.${name}`, item));
    combinations = combinations
      .flatMap((each) => choices.map((choice) => new Map([...each, ...choice])))
      .slice(0, MOST_COMBINATIONS);
  }
  const rowsOf = (key: string) =>
    matrix
      .at(key)
      .items()
      .slice(0, MOST_COMBINATIONS)
      .map((row) => flatten('matrix', row));
  for (const row of rowsOf('exclude'))
    combinations = combinations.filter((each) => !row.every(([name, value]) => each.get(name) === value));
  const original = new Set(combinations.flatMap((each) => [...each.keys()]));
  const added: Map<string, string>[] = [];
  for (const row of rowsOf('include')) {
    const extended = combinations.filter((each) =>
      row.every(([name, value]) => !original.has(name) || each.get(name) === value),
    );
    for (const each of extended) for (const [name, value] of row) each.set(name, value);
    if (extended.length === 0) added.push(new Map(row));
  }
  const isListed = matrix.entries().every(([, member]) => Array.isArray(member.value));
  const all = [...combinations, ...added].slice(0, MOST_COMBINATIONS);
  for (const each of all) {
    if (isListed) each.set(LISTED, UNKNOWN);
    else each.delete(LISTED);
  }
  return all.length > 0 ? all : [new Map()];
}
