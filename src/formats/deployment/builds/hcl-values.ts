// Works out HCL expressions. Whatever it cannot tell is `UNKNOWN`.
import type { Block, Expression } from './hcl-syntax';
import { isKnown, UNKNOWN } from './written';

const MOST_NESTING = 100;
const MOST_STEPS = 300_000;
const MOST_ITEMS = 256;
const LONGEST_TEXT = 4096;

export type Value = string | number | boolean | null | Value[] | Map<string, Value>;
export type Scope = ReadonlyMap<string, Value>;

export function textOf(value: Value | undefined): string {
  if (value === null || value === undefined) return '';
  return typeof value === 'object' ? UNKNOWN : String(value);
}

export const listOf = (value: Value | undefined): Value[] => (Array.isArray(value) ? value : [value ?? []].flat());

const isSettled = (value: Value) => value === null || isKnown(textOf(value));

function isEqual(left: Value, right: Value): Value {
  return isSettled(left) && isSettled(right) ? left === right : UNKNOWN;
}

const not = (value: Value): Value => (typeof value === 'boolean' ? !value : UNKNOWN);

function memberOf(whole: Value, key: Value): Value {
  const member = whole instanceof Map ? whole.get(textOf(key)) : undefined;
  const item = Array.isArray(whole) ? whole[Number(textOf(key))] : member;
  return item === undefined ? UNKNOWN : item;
}

function logic(deciding: boolean, operands: Value[]): Value {
  if (operands.includes(deciding)) return deciding;
  return operands.every((operand) => operand === !deciding) ? !deciding : UNKNOWN;
}

function applyBuiltin(name: string, operands: Value[]): Value {
  const [first = null, second = null, third = null] = operands;
  switch (name) {
    case '[]':
      return memberOf(first, second);
    case '==':
    case 'equal':
      return isEqual(first, second);
    case '!=':
    case 'notequal':
      return not(isEqual(first, second));
    case '!':
    case 'not':
      return not(first);
    case '&&':
    case 'and':
      return logic(false, operands);
    case '||':
    case 'or':
      return logic(true, operands);
    case 'lower':
      return textOf(first).toLowerCase();
    case 'upper':
      return textOf(first).toUpperCase();
    case 'replace':
      return isSettled(second) ? textOf(first).split(textOf(second)).slice(0, MOST_ITEMS).join(textOf(third)) : UNKNOWN;
    case 'split':
      return textOf(second).split(textOf(first));
    case 'join':
      return listOf(second).map(textOf).join(textOf(first));
    case 'concat':
      return operands.slice(0, MOST_ITEMS).flatMap(listOf);
    case 'flatten':
      return listOf(first).flatMap(listOf).slice(0, MOST_ITEMS).flatMap(listOf);
    case 'compact':
      return listOf(first).filter((item) => textOf(item) !== '');
    case 'coalesce':
      return operands.find((operand) => operand !== null) ?? null;
    case 'format': {
      const fillers = operands.slice(1, MOST_ITEMS);
      return textOf(first).replace(/%[sdv]/g, () => textOf(fillers.shift()));
    }
    case 'merge':
      return operands.every((operand) => operand instanceof Map)
        ? new Map(operands.flatMap((map) => [...map]))
        : UNKNOWN;
    default:
      return UNKNOWN;
  }
}

function bounded(value: Value): Value {
  if (value instanceof Map) return value.size > MOST_ITEMS ? UNKNOWN : value;
  if (Array.isArray(value)) return value.length > MOST_ITEMS ? UNKNOWN : value;
  return textOf(value).length > LONGEST_TEXT ? UNKNOWN : value;
}

export class HclValues {
  private readonly variables: Map<string, Expression | undefined>;
  private readonly functions = new Map<string, Block>();
  private readonly known = new Map<string, Value>();
  private nesting = 0;
  private steps = 0;

  constructor(file: Block) {
    this.variables = new Map(file.attributes);
    for (const block of file.blocks) {
      if (block.type === 'function') this.functions.set(block.name, block);
      if (block.type === 'variable' && !file.attributes.has(block.name))
        this.variables.set(block.name, block.attributes.get('default'));
    }
  }

  evaluate(expression: Expression | undefined, scope: Scope = new Map()): Value {
    if (!expression) return null;
    if (this.nesting >= MOST_NESTING || ++this.steps > MOST_STEPS) return UNKNOWN;
    this.nesting++;
    const value = bounded(this.workOut(expression, scope));
    this.nesting--;
    return value;
  }

  private workOut(expression: Expression, scope: Scope): Value {
    const inner = (each: Expression) => this.evaluate(each, scope);
    switch (expression.kind) {
      case 'literal':
        return expression.value;
      case 'name':
        return scope.has(expression.name) ? (scope.get(expression.name) ?? null) : this.variable(expression.name);
      case 'list':
        return expression.items.map(inner);
      case 'template': {
        const values = expression.items.map(inner);
        return values.length === 1 ? (values[0] ?? null) : values.map(textOf).join('');
      }
      case 'object':
        return new Map(expression.entries.map(({ key, value }) => [textOf(inner(key)), inner(value)]));
      case 'call':
        return this.call(expression.name, expression.operands, scope);
      case 'for':
        return this.loop(expression, scope);
      case 'unknown':
        return UNKNOWN;
    }
  }

  /** A variable with no default is there to be set from outside. */
  private variable(name: string): Value {
    if (!this.known.has(name)) {
      const written = this.variables.get(name);
      this.known.set(name, UNKNOWN);
      if (written) this.known.set(name, this.evaluate(written));
    }
    return this.known.get(name) ?? null;
  }

  private call(name: string, written: Expression[], scope: Scope): Value {
    if (name === '?') {
      const condition = textOf(this.evaluate(written[0], scope));
      return /^(true|false)$/.test(condition) ? this.evaluate(written[condition === 'true' ? 1 : 2], scope) : UNKNOWN;
    }
    const operands = written.map((operand) => this.evaluate(operand, scope));
    const own = this.functions.get(name)?.attributes;
    if (!own) return applyBuiltin(name, operands);
    const parameters = own.get('params');
    const names =
      parameters?.kind === 'list' ? parameters.items.map((item) => (item.kind === 'name' ? item.name : '')) : [];
    return this.evaluate(own.get('result'), new Map(operands.map((operand, index) => [names[index] ?? '', operand])));
  }

  private loop({ names, over, value, condition }: Extract<Expression, { kind: 'for' }>, scope: Scope): Value {
    const whole = this.evaluate(over, scope);
    if (typeof whole !== 'object' || whole === null) return UNKNOWN;
    return [...whole.entries()].flatMap(([key, item]) => {
      const inner = new Map([...scope, [names[0] ?? '', key], [names.at(-1) ?? '', item]]);
      return this.evaluate(condition, inner) === false ? [] : [this.evaluate(value, inner)];
    });
  }
}
