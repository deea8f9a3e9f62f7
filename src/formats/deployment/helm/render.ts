import type { Operand, Pipeline } from './actions';
import { FUNCTIONS } from './functions';
import { imageOfHelper } from './image-values';
import { parseTemplate, type Block, type TemplateNode } from './template';
import { HOLE, TooMuchWork, Traced } from './traced';
import { isUnknown, Literal, member, printed, sortedEntries, truthOf, UNKNOWN, type Value } from './values';
import { eitherOf } from './undecided';

const MOST_WORK = 10_000_000;
const WORK_PER_STEP = 50;
const MOST_DEPTH = 200;
const CHANGES_ITS_ARGUMENT = /^(unset|(must)?merge(Overwrite)?)$/i;

class Scope {
  readonly variables = new Map<string, Value>();

  constructor(readonly outer?: Scope) {}

  /** The scope that declares a variable. */
  holding(name: string): Scope | undefined {
    return this.variables.has(name) ? this : this.outer?.holding(name);
  }

  with(name: string, value: Value): this {
    this.variables.set(name, value);
    return this;
  }
}

/** Renders a chart's templates as far as that can be done without installing it. The rest becomes holes. */
export class Renderer {
  private work = 0;
  private depth = 0;
  private includeDepth = 0;
  /** The scope just outside the innermost branch that may or may not run. */
  private undecided?: Scope;
  /** A `break` or `continue` was met, and loops are not followed that closely. */
  private hasJumped = false;

  constructor(private readonly definitions: ReadonlyMap<string, TemplateNode[]>) {}

  /** Wholly unknown once the chart has asked for too much work. */
  render(nodes: TemplateNode[], context: Value): Traced {
    try {
      return this.run(nodes, context);
    } catch (error) {
      if (!(error instanceof TooMuchWork)) throw error;
      this.work = Infinity;
      return UNKNOWN;
    }
  }

  private run(nodes: TemplateNode[], context: Value): Traced {
    return this.nodes(nodes, new Scope().with('.', context).with('$', context));
  }

  private spend<T extends Value>(result: T): T {
    this.work += WORK_PER_STEP + (result instanceof Traced ? result.text.length / 10 + result.pieces.length : 0);
    if (Array.isArray(result)) this.work += result.length;
    if (this.work > MOST_WORK) throw new TooMuchWork();
    return result;
  }

  private nodes(nodes: TemplateNode[], scope: Scope): Traced {
    if (++this.depth > MOST_DEPTH) throw new TooMuchWork();
    const parts = nodes.map((node) => this.node(node, scope));
    this.depth--;
    return this.spend(Traced.join(parts));
  }

  private node(node: TemplateNode, scope: Scope): Traced | string {
    if (node.kind === 'text') return node.text;
    if (node.kind === 'range') return this.range(node, new Scope(scope));
    if (node.kind !== 'print') return this.branch(node, new Scope(scope));
    const value = this.pipeline(node.pipeline, scope);
    if (node.pipeline.variables.length > 0) return '';
    const text = printed(value);
    // What is unknown here would bring its own line break and indentation.
    const isOwnLines = node.startsLine && this.includeDepth === 0 && text.text.startsWith(HOLE);
    return isOwnLines ? Traced.join(['\n', text]) : text;
  }

  private branch(block: Block, scope: Scope): Traced {
    const value = this.pipeline(block.pipeline, scope);
    const inner = () => (block.kind === 'with' ? new Scope(scope).with('.', value) : new Scope(scope));
    const truth = truthOf(value);
    if (truth === undefined) return this.eitherBranch(block, inner(), scope);
    return truth ? this.nodes(block.body, inner()) : this.nodes(block.otherwise, scope);
  }

  private eitherBranch({ body, otherwise }: Block, inner: Scope, scope: Scope): Traced {
    const before = this.undecided;
    this.undecided = scope;
    const result = eitherOf(this.nodes(body, inner), this.nodes(otherwise, new Scope(scope)));
    this.undecided = before;
    return result;
  }

  private range(block: Block, scope: Scope): Traced {
    const { variables } = block.pipeline;
    const collection = this.pipeline({ ...block.pipeline, variables: [] }, scope);
    const turn = (key: Value, value: Value) => {
      const inner = new Scope(scope).with('.', value);
      for (const [index, name] of variables.entries()) inner.with(name, index === variables.length - 1 ? value : key);
      return inner;
    };
    if (truthOf(collection) === false) return this.nodes(block.otherwise, scope);
    let turns: Scope[];
    if (Array.isArray(collection)) turns = collection.map((item, index) => turn(new Literal(index), item));
    else if (collection instanceof Map)
      turns = sortedEntries(collection).map(([key, item]) => turn(Traced.of(key), item));
    else return this.eitherBranch(block, turn(UNKNOWN, UNKNOWN), scope);
    const text = Traced.join(turns.map((inner) => this.nodes(block.body, inner)));
    return this.hasJumped ? text.asDoubtful() : text;
  }

  private pipeline({ variables, isAssignment, commands }: Pipeline, scope: Scope): Value {
    let piped: Value[] = [];
    for (const command of commands) piped = [this.spend(this.command(command, piped, scope))];
    const [value = null] = piped;
    for (const name of variables) {
      const holder = (isAssignment ? scope.holding(name) : undefined) ?? scope;
      const mayNotHappen = isAssignment && (this.hasJumped || this.undecided?.holding(name) === holder);
      holder.with(name, mayNotHappen ? UNKNOWN : value);
    }
    return value;
  }

  private command([first, ...operands]: Operand[], piped: Value[], scope: Scope): Value {
    if (!first) return UNKNOWN;
    const args = [...operands.map((operand) => this.operand(operand, scope)), ...piped];
    if (first.kind === 'function') return this.call(first.name, args);
    // With arguments it is a method, such as .Files.Get.
    return args.length > 0 ? UNKNOWN : this.operand(first, scope);
  }

  private operand(operand: Operand, scope: Scope): Value {
    switch (operand.kind) {
      case 'constant':
        return operand.value;
      case 'function':
        return this.call(operand.name, []);
      case 'group':
        return operand.fields.reduce(member, this.pipeline(operand.pipeline, scope));
      case 'variable':
        return operand.fields.reduce(member, scope.holding(operand.name)?.variables.get(operand.name) ?? null);
    }
  }

  private call(name: string, args: Value[]): Value {
    const [first = null, second = null, third = null] = args;
    if (name === 'include' || name === 'template' || name === 'block') return this.include(printed(first).text, second);
    if (name === 'tpl') return this.renderValue(printed(first), second);
    if (name === 'break' || name === 'continue') {
      this.hasJumped = true;
      return Traced.of('');
    }
    if (first instanceof Map && name === 'set' && !isUnknown(second))
      return first.set(printed(second).text, this.undecided ? UNKNOWN : third);
    if (first instanceof Map && (name === 'set' || CHANGES_ITS_ARGUMENT.test(name))) {
      if (args.slice(1).every((each) => truthOf(each) === false)) return first;
      first.clear();
      return first.set(HOLE, UNKNOWN);
    }
    const known = FUNCTIONS.get(name);
    return known ? known(args) : UNKNOWN;
  }

  private include(name: string, context: Value): Traced {
    const nodes = this.definitions.get(name);
    if (!nodes) return imageOfHelper(name, context) ?? UNKNOWN;
    this.includeDepth++;
    const text = this.run(nodes, context);
    this.includeDepth--;
    return text;
  }

  private renderValue(source: Traced, context: Value): Traced {
    if (!source.text.includes('{{')) return source;
    this.work += source.pieces.length * source.text.split('{{').length;
    this.spend(source);
    const template = parseTemplate(source);
    return template ? this.run(template.nodes, context) : UNKNOWN;
  }
}
