// The functions and assignments of a file. A function's extent is judged by indentation, which serves every language alike.
import type { Span } from '../../../contract/positions';
import { groupBy } from '../../text/lists';
import type { Code } from './code';

export interface FunctionStyle {
  /** Each has a group `name`, and ends where the parameters start. A group `method` matches in a method's head. */
  heads: RegExp[];
  /** A parameter's type comes before its name. */
  hasTypesFirst?: boolean;
}

export interface SourceFunction extends Span {
  name: string;
  isMethod: boolean;
  parameters: Span;
}

export interface Parameter {
  owner: SourceFunction;
  name: string;
  /** As callers count: without `self`. */
  index: number;
  /** The default, where there is one. */
  fallback: Span | undefined;
}

export type Definition = { value: Span; parameter?: undefined } | { value?: undefined; parameter: Parameter };

interface Assignment {
  name: string;
  start: number;
  valueStart: number;
}

const DECLARING_WORDS = String.raw`(?:[\w<>[\]?.]{1,40}[ \t]){0,6}?`;
const OWN_FIELD = String.raw`(?:this\.|self\.|cls\.|\$this->|self::|static::|@)`;
const SECOND_RESULT = String.raw`(?:, ?\w{1,20})?`;
const TYPE = String.raw`(?: string| ?: ?[\w&<>[\]|.' ]{1,40}?)?`;
const ASSIGNMENT = new RegExp(
  String.raw`(?:^|[;{])[ \t]{0,80}${DECLARING_WORDS}(?<name>${OWN_FIELD}?[\w$]{1,80})${SECOND_RESULT}${TYPE}[ \t]{0,40}:?=(?![=>~])`,
  'gm',
);
const FIELD_PREFIX = new RegExp(`^${OWN_FIELD}`);
const RECEIVER = /^(?:&?(?:mut )?self|cls|this)\b/;

const withoutMarks = (name: string) => name.replace(FIELD_PREFIX, '').replace(/^\$/, '');
const holds = ({ start, end }: Span, offset: number) => start <= offset && offset < end;

export class Scopes {
  /** In order, so an inner one comes after those around it. */
  readonly functions: SourceFunction[];
  private assignmentsByName?: Map<string, Assignment[]>;

  constructor(
    private readonly code: Code,
    private readonly style: FunctionStyle,
  ) {
    this.functions = style.heads.flatMap((head) => code.matches(head)).map((match) => this.functionAt(match));
    this.functions.sort((a, b) => a.start - b.start);
  }

  /** What `name` stands for at `offset`: the latest assignment or the parameter in the nearest scope that has one. */
  definitionOf(name: string, offset: number): Definition | undefined {
    const assignments = this.assignmentsTo(withoutMarks(name));
    const latest = (candidates: Assignment[]) => {
      const values = candidates.slice(-20).flatMap((assignment) => this.valueOf(assignment) ?? []);
      const value = values.findLast((span) => !holds(span, offset));
      return value && { value };
    };
    if (FIELD_PREFIX.test(name))
      return latest(assignments.filter((found) => FIELD_PREFIX.test(found.name) || !this.innermostAt(found.start)));

    const plain = assignments.filter((found) => !FIELD_PREFIX.test(found.name));
    for (const owner of this.functions.filter((candidate) => holds(candidate, offset)).reverse()) {
      const local = latest(plain.filter(({ start }) => start >= owner.parameters.end && start < offset));
      const parameter = this.parametersOf(owner).find((candidate) => candidate.name === name);
      if (local) return local;
      if (parameter && !holds(owner.parameters, offset)) return { parameter };
    }
    const outer = plain.slice(0, 50).filter(({ start }) => !this.innermostAt(start));
    return latest(outer.filter(({ start }) => start < offset)) ?? latest(outer);
  }

  /** What the file's one function of that name returns, when it has one `return` with a value. */
  resultOf(name: string): Span | undefined {
    const [only, second] = this.functions.filter((candidate) => candidate.name === withoutMarks(name));
    if (!only || second) return undefined;
    const [result, another] = this.code.skeleton.slice(only.start, only.end).matchAll(/\breturn (?=\S)/g);
    return result && !another ? this.code.expressionAt(only.start + result.index + result[0].length) : undefined;
  }

  private innermostAt(offset: number): SourceFunction | undefined {
    return this.functions.findLast((candidate) => holds(candidate, offset));
  }

  private functionAt({ 0: head, index: start, groups }: RegExpExecArray): SourceFunction {
    const { skeleton } = this.code;
    const open = start + head.length;
    const bare = /^[^\n;=]*/.exec(skeleton.slice(open, open + 200))?.[0] ?? '';
    const parameters = skeleton[open] === '(' ? this.code.inside(open) : { start: open, end: open + bare.length };
    const before = skeleton.slice(Math.max(0, open - 300), open);
    const indent = before.slice(before.lastIndexOf('\n') + 1).search(/\S|$/);
    const dedent = new RegExp(String.raw`\n[ \t]{0,${indent}}[^\s{]`, 'g');
    dedent.lastIndex = parameters.end;
    const end = dedent.exec(skeleton)?.index ?? skeleton.length;
    return { name: groups?.name ?? 'default', isMethod: groups?.method !== undefined, parameters, start, end };
  }

  private parametersOf(owner: SourceFunction): Parameter[] {
    const { code } = this;
    const declared = code.split(owner.parameters, [',']).filter((span) => !RECEIVER.test(code.slice(span)));
    return declared.map((span, index) => {
      const [declaration = span, fallback] = code.split(span, ['=']);
      const words = code.slice(declaration).match(/[\w$]+/g) ?? [];
      const isTypeFirst = this.style.hasTypesFirst && !code.slice(declaration).includes(':');
      const isDestructured = /^[{[]/.test(code.slice(declaration));
      const name = isDestructured ? undefined : words.at(isTypeFirst ? -1 : 0);
      return { owner, name: name ?? '', index, fallback };
    });
  }

  private assignmentsTo(name: string): Assignment[] {
    this.assignmentsByName ??= groupBy(
      [...this.code.skeleton.matchAll(ASSIGNMENT)].map(({ 0: whole, index, groups }) => ({
        name: groups?.name ?? '',
        start: index,
        valueStart: index + whole.length,
      })),
      (assignment) => withoutMarks(assignment.name),
    );
    return this.assignmentsByName.get(name) ?? [];
  }

  /** Undefined for `name=value,` on a line of its own, which is a named argument. */
  private valueOf({ valueStart }: Assignment): Span | undefined {
    const { skeleton } = this.code;
    const value = this.code.expressionAt(valueStart);
    const isNamedArgument = value.start === valueStart && /^\s*[,)]/.test(skeleton.slice(value.end, value.end + 80));
    return isNamedArgument ? undefined : value;
  }
}
