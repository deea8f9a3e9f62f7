// GitHub workflows and composite actions.
import { BuildLog } from './build-log';
import { metadataImages, readActionBuild } from './github-actions';
import { fillExpressions, matrixValues, type Values } from './github-expressions';
import { runShell, type ShellStart } from './shell-run';
import {
  folderOfFile,
  inputMark,
  isKnown,
  pathFrom,
  readPairs,
  TOP,
  UNKNOWN,
  writtenBuild,
  type WrittenBuild,
} from './written';
import { readPlacedYaml, type YamlNode } from './yaml-node';

const MOST_STEPS = 10_000;

/** A call of one of the repository's own reusable workflows or actions. */
export interface WorkflowUse {
  /** The workflow's file, or the action's folder. */
  uses: string;
  line: number;
  label: string | null;
  given: Record<string, string>;
  /** The defaults of the caller's own inputs. */
  inputs: Record<string, string>;
}

interface Job {
  label: string | null;
  values: Map<string, string>;
  environment: Map<string, string>;
  folder?: string;
  checkout?: string;
}

function withEnvironment(job: Job, variables: YamlNode): Job {
  const next = { ...job, values: new Map(job.values), environment: new Map(job.environment) };
  for (const [name, written] of variables.textEntries()) setVariable(next, name, fillExpressions(written, job.values));
  return next;
}

function setVariable(job: Job, name: string, value: string): void {
  job.environment.set(name, value);
  job.values.set(`env.${name.toLowerCase()}`, value);
}

/** What a script hands to later steps with `echo NAME=value >> $GITHUB_ENV`, or to another such file. */
function handedOn(script: string, file: 'GITHUB_ENV' | 'GITHUB_OUTPUT', start: ShellStart): Map<string, string> {
  if (!script.includes(file)) return new Map();
  const named = [...script.matchAll(/\b(?:echo|printf) ["']?([\w-]+)(?:=|<<)/g)];
  const values = new Map(named.map(([, name = '']) => [name, UNKNOWN]));
  const variables = new Map([...(start.variables ?? []), [file, file]]);
  for (const { words, writes, isCertain } of runShell(script, { ...start, variables }))
    if (words[0] === 'echo' && writes === file)
      for (const [name, value] of Object.entries(readPairs([words.slice(1).join(' ')])))
        values.set(name, isCertain ? value : UNKNOWN);
  return values;
}

class WorkflowReader {
  readonly log = new BuildLog();
  readonly uses: WorkflowUse[] = [];
  private readonly inputs: Record<string, string>;
  private readonly values: Map<string, string>;
  private steps = 0;

  constructor(
    path: string,
    private readonly top: YamlNode,
  ) {
    const defaultsOf = (inputs: YamlNode, absent: (input: YamlNode) => string) =>
      inputs
        .entries()
        .map(([name, input]): [string, string] => [
          name.toLowerCase(),
          fillExpressions(input.at('default').text ?? absent(input), new Map()),
        ]);
    const whenRequired = (input: YamlNode) => (input.at('required').text === 'true' ? UNKNOWN : '');
    const called = [
      ...defaultsOf(top.at('inputs'), whenRequired),
      ...defaultsOf(top.at('on', 'workflow_call', 'inputs'), whenRequired),
    ];
    const typed = defaultsOf(top.at('on', 'workflow_dispatch', 'inputs'), () => UNKNOWN);
    this.inputs = Object.fromEntries(called);
    this.values = new Map([
      ['github.workspace', TOP],
      ['github.action_path', folderOfFile(path)],
      ...typed.map(([name, value]): [string, string] => [`inputs.${name}`, value]),
      ...called.map(([name]): [string, string] => [`inputs.${name}`, inputMark(name)]),
    ]);
  }

  read(): void {
    const { top } = this;
    const environment = new Map([['GITHUB_WORKSPACE', TOP]]);
    const workflow = withEnvironment({ label: null, values: this.values, environment }, top.at('env'));
    this.readSteps(top.at('runs', 'steps'), workflow);
    for (const [label, node] of top.at('jobs').entries())
      for (const matrix of matrixValues(node.at('strategy', 'matrix'))) {
        if (++this.steps > MOST_STEPS) return;
        const values = new Map(workflow.values);
        for (const [name, value] of matrix) values.set(name, fillExpressions(value, workflow.values));
        const [folder] = [node, top].flatMap((each) => each.at('defaults', 'run', 'working-directory').text ?? []);
        const job = withEnvironment({ ...workflow, label, values, folder }, node.at('env'));
        this.readUse(node, job.label, job.values);
        this.readSteps(node.at('steps'), job);
      }
  }

  private readSteps(steps: YamlNode, job: Job): void {
    for (const step of steps.items()) {
      if (++this.steps > MOST_STEPS) return;
      const { values, environment, label } = step.at('env').exists ? withEnvironment(job, step.at('env')) : job;
      const fill = (text = '') => fillExpressions(text, values);
      const common = { checkout: job.checkout, inputs: this.inputs };
      const output = (name: string) => `steps.${step.at('id').text ?? ''}.outputs.${name}`.toLowerCase();
      const run = step.at('run');
      if (run.text !== undefined) {
        const script = fill(run.text);
        const folder = pathFrom(TOP, fill(step.at('working-directory').text ?? job.folder));
        const start = { folder, variables: environment };
        this.log.addScript(script, { ...start, ...run.scriptLines, label }, common);
        const ifRun = (value: string) => (step.at('if').exists ? UNKNOWN : value);
        for (const [name, value] of handedOn(script, 'GITHUB_OUTPUT', start))
          job.values.set(output(name), ifRun(value));
        for (const [name, value] of handedOn(script, 'GITHUB_ENV', start)) setVariable(job, name, ifRun(value));
        continue;
      }
      this.readUse(step, label, values);
      const uses = step.at('uses').text?.toLowerCase() ?? '';
      const input = (name: string) => fill(step.at('with', name).text).trim();
      const build = readActionBuild(uses, input);
      if (build) this.log.add(writtenBuild({ line: step.at('uses').line, label, folder: TOP, ...common, ...build }));
      if (build) job.values.set(output('image'), input('image') || UNKNOWN);
      if (uses.startsWith('redhat-actions/push-to-registry@'))
        this.log.addPush([input('image'), ...input('tags').split(/\s+/)]);
      if (uses.startsWith('docker/metadata-action@'))
        job.values.set(
          output('tags'),
          metadataImages(input)
            .map((image) => `${image}:${UNKNOWN}`)
            .join('\n') || UNKNOWN,
        );
      if (uses.startsWith('actions/checkout@')) readCheckout(job, input('repository'), input('path'));
    }
  }

  private readUse(node: YamlNode, label: string | null, values: Values): void {
    const uses = node.at('uses');
    if (!uses.text?.startsWith('./')) return;
    const given = node
      .at('with')
      .textEntries()
      .map(([name, value]): [string, string] => [name.toLowerCase(), fillExpressions(value, values).trim()]);
    this.uses.push({ uses: uses.text, line: uses.line, label, given: Object.fromEntries(given), inputs: this.inputs });
  }
}

/** A repository that is named outright is taken for another one. */
function readCheckout(job: Job, repository: string, path: string): void {
  const isOwn = repository === '' || !isKnown(repository);
  const isAtTop = path === '' || path === '.';
  if (!isOwn && isAtTop) job.checkout ??= UNKNOWN;
  else if (isOwn && (isAtTop || job.checkout !== '.')) job.checkout = isAtTop ? '.' : path;
}

export function readWorkflow(path: string, text: string): (WrittenBuild | WorkflowUse)[] {
  const [top] = readPlacedYaml(text);
  if (!top) return [];
  const reader = new WorkflowReader(path, top);
  reader.read();
  return [...reader.log.finish(), ...reader.uses];
}
