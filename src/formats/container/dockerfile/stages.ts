import type { Span } from '../../../contract/positions';
import { findFlag, flagValue, type Dockerfile, type Instruction, type Word } from './syntax';
import { expand, unquote, type Lookup } from './words';

/** Arguments that the builder supplies; their values depend on the machine that builds. */
export const isPlatformArg = (name: string): boolean =>
  /^((BUILD|TARGET)(PLATFORM|OS|OSVERSION|ARCH|VARIANT)|TARGETSTAGE)$/.test(name);

export interface ArgDeclaration {
  name: string;
  /** As written, quotes included; null without `=`. */
  value: Word | null;
  word: Word;
  instruction: Instruction;
}

export interface Stage {
  index: number;
  /** Lower case, as the builder compares it. */
  name: string | null;
  from: Instruction;
  base: Word;
  resolvedBase: string | null;
  parent: Stage | null;
  /** The instructions after FROM that the builder would accept. */
  body: Instruction[];
}

export interface Build {
  dockerfile: Dockerfile;
  globalArgs: ArgDeclaration[];
  /** Defaults of the arguments before the first FROM. */
  lookup: Lookup;
  stages: Stage[];
}

export function declaredArgs(instruction: Instruction): ArgDeclaration[] {
  if (instruction.keyword !== 'ARG') return [];
  return instruction.args.map((word) => {
    const equals = word.text.indexOf('=');
    if (equals === -1) return { name: word.text, value: null, word, instruction };
    const value = { text: word.text.slice(equals + 1), start: word.start + equals + 1, end: word.end };
    return { name: word.text.slice(0, equals), value, word, instruction };
  });
}

/** `given` are the build arguments, which replace the defaults. */
export function readBuild(dockerfile: Dockerfile, given?: ReadonlyMap<string, string>): Build {
  const defaults = new Map<string, string | null>();
  const lookup: Lookup = (name) => (!defaults.has(name) && isPlatformArg(name) ? null : defaults.get(name));
  const build: Build = { dockerfile, globalArgs: [], lookup, stages: [] };
  const named = new Map<string, Stage>();
  for (const instruction of dockerfile.instructions) {
    const current = build.stages.at(-1);
    if (instruction.keyword === 'FROM') {
      const [base = instruction.rest, as, alias] = instruction.args;
      const name = as?.text.toUpperCase() === 'AS' && alias ? alias.text.toLowerCase() : null;
      const resolvedBase = expand(base.text, dockerfile.escape, lookup) || null;
      const parent = named.get(resolvedBase?.toLowerCase() ?? '') ?? null;
      const stage = { index: build.stages.length, name, from: instruction, base, resolvedBase, parent, body: [] };
      build.stages.push(stage);
      if (name !== null) named.set(name, stage);
    } else if (current) {
      if (!instruction.isBroken) current.body.push(instruction);
    } else {
      for (const arg of declaredArgs(instruction)) {
        build.globalArgs.push(arg);
        if (given?.has(arg.name)) defaults.set(arg.name, given.get(arg.name) ?? null);
        else if (arg.value) defaults.set(arg.name, expand(arg.value.text, dockerfile.escape, lookup));
      }
    }
  }
  return build;
}

/** The stage and those it is built on, oldest first. */
export function lineage(stage: Stage): Stage[] {
  const chain: Stage[] = [];
  for (let link: Stage | null = stage; link; link = link.parent) chain.push(link);
  return chain.reverse();
}

/** The instructions that shape a stage's image, inherited ones first. */
export const effectiveBody = (stage: Stage): Instruction[] => lineage(stage).flatMap(({ body }) => body);

export const findStage = ({ stages }: Build, reference: string): Stage | undefined =>
  /^\d+$/.test(reference) ? stages[Number(reference)] : stages.findLast(({ name }) => name === reference.toLowerCase());

/** The stage that a build makes: its `--target`, or without one the last. */
export const targetStage = (build: Build, target: string | null): Stage | undefined =>
  target === null ? build.stages.at(-1) : findStage(build, target);

export interface StageReference extends Span {
  name: string;
}

export interface Mount extends Span {
  type: string;
  from: string | undefined;
  source: string;
  target: string | undefined;
}

/** The `--mount` flags of a RUN. */
export function mountsOf({ flags }: Instruction): Mount[] {
  return flags
    .filter(({ text }) => text.startsWith('--mount='))
    .map((flag) => {
      const pairs = flagValue(flag).split(',');
      const options = new Map(pairs.map((option) => option.split('=', 2) as [string, string]));
      return {
        start: flag.start,
        end: flag.end,
        type: options.get('type') ?? 'bind',
        from: options.get('from'),
        source: options.get('source') ?? options.get('src') ?? '.',
        target: options.get('target') ?? options.get('dst') ?? options.get('destination'),
      };
    });
}

/** What `COPY --from` and `RUN --mount=from=` name: stages, outside images or build contexts. */
export function stageReferences(instruction: Instruction): StageReference[] {
  const from = findFlag(instruction, 'from');
  if (from) return [{ start: from.start, end: from.end, name: flagValue(from) }];
  return mountsOf(instruction).flatMap(({ start, end, from: name }) => (name ? [{ start, end, name }] : []));
}

/** The last instruction of a kind that applies to the stage, with its variables filled in where defaults tell. */
export function effectiveValue(build: Build, stage: Stage, keyword: string) {
  const { escape } = build.dockerfile;
  const values = new Map<string, string | null | undefined>();
  const lookup: Lookup = (name) => values.get(name);
  let found: { instruction: Instruction; value: string | null } | undefined;
  for (const instruction of effectiveBody(stage)) {
    if (instruction.keyword === keyword) found = { instruction, value: expand(instruction.rest.text, escape, lookup) };
    for (const { name, value } of declaredArgs(instruction)) {
      values.set(name, value ? expand(value.text, escape, lookup) : build.lookup(name));
    }
    if (instruction.keyword !== 'ENV') continue;
    for (const { key, value } of instruction.pairs)
      values.set(unquote(key.text, escape), expand(value.text, escape, lookup));
  }
  return found;
}
