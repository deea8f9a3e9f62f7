// Docker Bake files, in HCL and in JSON.
import { LineIndex } from '../../text/positions';
import { literal, parseHcl, parseTemplate, type Block, type Expression } from './hcl-syntax';
import { HclValues, listOf, textOf, type Scope, type Value } from './hcl-values';
import { isKnown, readOutputs, START, UNKNOWN, writtenBuild, type WrittenBuild } from './written';
import { readPlacedYaml, type YamlNode } from './yaml-node';

const MOST_TARGETS = 512;
const MOST_DEPTH = 16;
const READ_FIELDS = [
  'context',
  'dockerfile',
  'dockerfile-inline',
  'target',
  'args',
  'contexts',
  'tags',
  'output',
  'call',
  'inherits',
];

type Fields = Map<string, Value>;

interface Target {
  offset: number;
  fields: Fields;
}

function expressionOf(node: YamlNode): Expression {
  if (Array.isArray(node.value)) return { kind: 'list', items: node.items().map(expressionOf) };
  if (node.text !== undefined) return typeof node.value === 'string' ? parseTemplate(node.value) : literal(node.text);
  if (node.value === null) return literal(null);
  return {
    kind: 'object',
    entries: node.entries().map(([key, value]) => ({ key: literal(key), value: expressionOf(value) })),
  };
}

function parseJson(text: string, lines: LineIndex): Block {
  const sections = readPlacedYaml(text)[0]?.entries() ?? [];
  const blocks = sections.flatMap(([type, section]) =>
    section.entries().map(([name, node]) => ({
      type,
      name,
      offset: lines.lineSpan(node.line).start,
      attributes: new Map(node.entries().map(([key, value]) => [key, expressionOf(value)])),
      blocks: [],
    })),
  );
  return { type: '', name: '', offset: 0, attributes: new Map(), blocks };
}

/** `args` and `contexts` are merged by name. Any other field replaces the earlier one. */
function merged(earlier: Fields, later: Fields): Fields {
  const fields = new Map(earlier);
  for (const [name, value] of later) {
    const before = fields.get(name);
    const given = value instanceof Map ? [...value].filter(([, member]) => member !== null) : undefined;
    if (given) fields.set(name, new Map([...(before instanceof Map ? before : []), ...given]));
    else if (value !== null) fields.set(name, value);
  }
  return fields;
}

function scopesOf(matrix: Value): Scope[] {
  let scopes: Scope[] = [new Map()];
  for (const [name, choices] of matrix instanceof Map ? [...matrix].slice(0, MOST_DEPTH) : [])
    scopes = scopes
      .flatMap((scope) => listOf(choices).map((choice) => new Map([...scope, [name, choice]])))
      .slice(0, MOST_TARGETS);
  return scopes;
}

function readTargets(file: Block, values: HclValues): Map<string, Target> {
  const targets = new Map<string, Target>();
  for (const { type, name, offset, attributes } of file.blocks) {
    if (type !== 'target' || targets.size >= MOST_TARGETS) continue;
    for (const scope of scopesOf(values.evaluate(attributes.get('matrix')))) {
      const label = textOf(values.evaluate(attributes.get('name'), scope)) || name;
      const fields = new Map(READ_FIELDS.map((field) => [field, values.evaluate(attributes.get(field), scope)]));
      // Names that are not known need not be the same.
      const key = isKnown(label) ? label : `${name}-${targets.size}`;
      targets.set(key, { offset, fields: merged(targets.get(key)?.fields ?? new Map<string, Value>(), fields) });
    }
  }
  return targets;
}

const parentsOf = ({ fields }: Target) => listOf(fields.get('inherits')).map(textOf);

/** What a target that this file does not define may set. docker/metadata-action writes one with only tags and labels. */
const ELSEWHERE: Fields = new Map([
  ['context', UNKNOWN],
  ['dockerfile', UNKNOWN],
]);

function inheritance(targets: Map<string, Target>): (name: string) => Fields {
  const known = new Map<string, Fields>();
  const fieldsOf = (name: string, depth = 0): Fields => {
    const target = targets.get(name);
    if (!target || depth > MOST_DEPTH) return name.includes('metadata') ? new Map<string, Value>() : ELSEWHERE;
    const fields =
      known.get(name) ??
      [...parentsOf(target).map((parent) => fieldsOf(parent, depth + 1)), target.fields].reduce(merged);
    known.set(name, fields);
    return fields;
  };
  return fieldsOf;
}

const pairsOf = (value: Value | undefined) =>
  Object.fromEntries(
    [...(value instanceof Map ? value : [])]
      .filter(([name]) => isKnown(name))
      .map(([name, member]) => [name, textOf(member)]),
  );

function buildOf(fields: Fields): Partial<WrittenBuild> {
  const path = (field: string) => textOf(fields.get(field)).replace(/^cwd:\/\//, `${START}/`);
  const outputs = listOf(fields.get('output')).map((output) =>
    output instanceof Map ? [...output].map(([name, value]) => `"${name}=${textOf(value)}"`).join(',') : textOf(output),
  );
  const { names, isPushed, isExported } = readOutputs(outputs);
  return {
    context: path('context') || '.',
    file: path('dockerfile'),
    fileFrom: 'context',
    target: textOf(fields.get('target')),
    args: pairsOf(fields.get('args')),
    names: [...listOf(fields.get('tags')).map(textOf), ...names],
    namedContexts: pairsOf(fields.get('contexts')),
    isPushed,
    isExported,
    hasUnknownOptions: typeof fields.get('args') === 'string',
  };
}

function readBuilds(file: Block, lines: LineIndex, isOverride: boolean): WrittenBuild[] {
  const values = new HclValues(file);
  const targets = readTargets(file, values);
  const fieldsOf = inheritance(targets);
  const inherited = new Set([...targets.values()].flatMap(parentsOf));
  const groups = file.blocks.filter(({ type }) => type === 'group');
  const grouped = new Set([
    'default',
    ...groups.flatMap(({ attributes }) => listOf(values.evaluate(attributes.get('targets')))),
  ]);
  return [...targets].flatMap(([label, target]) => {
    const fields = merged(isOverride ? ELSEWHERE : new Map<string, Value>(), fieldsOf(label));
    const isShared = inherited.has(label) || label.startsWith('_') || label === 'docker-metadata-action';
    const isOnlyInherited =
      isShared &&
      !grouped.has(label) &&
      !target.fields.has('target') &&
      (!target.fields.has('tags') || !target.fields.has('dockerfile'));
    const isCheck = (fields.get('call') ?? 'build') !== 'build';
    if (isOnlyInherited || isCheck || fields.has('dockerfile-inline')) return [];
    // Paths are from the folder in which Bake is run, not from the file's.
    return writtenBuild({ line: lines.positionAt(target.offset).line, label, folder: START, ...buildOf(fields) });
  });
}

export function readBakeBuilds(path: string, text: string): WrittenBuild[] {
  const lines = new LineIndex(text);
  const file = path.endsWith('.json') ? parseJson(text, lines) : parseHcl(text);
  return readBuilds(file, lines, path.includes('.override.'));
}
