// The command lines that build, tag and push images.
import { programName } from '../../source/shell';
import { Options } from './options';
import { hasUnknownName, isKnown, isWhollyUnknown, pathFrom, readOutputs, readPairs, UNKNOWN } from './written';
import type { WrittenBuild } from './written';

export type ImageCommand =
  | { kind: 'build'; build: Partial<WrittenBuild> }
  | { kind: 'tag'; from: string; names: string[] }
  | { kind: 'push'; names: string[] };

const setOf = (names: string) => new Set(names.trim().split(/\s+/));

const ENGINES = setOf('docker podman buildah nerdctl depot finch buildx docker-buildx');
const ENGINE_VALUE_OPTIONS =
  setOf(`--config -c --context -H --host -l --log-level --tlscacert --tlscert --tlskey --builder
  --connection --url --root --runroot --runtime --storage-driver --storage-opt --cgroup-manager -n --namespace --address`);
const SWITCHES = setOf(`check compress D debug disable-content-trust force-rm load no-cache pull push q quiet rm squash
  all-platforms compat-volumes disable-compression http-proxy identity-label inherit-annotations inherit-labels layers
  logsplit no-hostname no-hosts omit-history pull-always pull-never rewrite-timestamp skip-unused-stages squash-all stdin
  tls-verify lint save a all all-tags remove-signatures`);
const KANIKO_SWITCHES =
  setOf(`cache cache-copy-layers cache-run-layers cleanup compressed-caching force force-build-metadata
  ignore-var-run insecure insecure-pull log-timestamp no-push no-push-cache push-ignore-immutable-tag-errors reproducible
  single-snapshot skip-default-registry-fallback skip-push-permission-check skip-tls-verify skip-tls-verify-pull
  skip-unused-stages use-new-run`);
const CLOUD_SWITCHES = setOf('no-push no-logs no-wait no-format debug verbose async no-cache suppress-logs q quiet');
/** They run the command among their arguments. */
const WRAPPERS = /^(sudo|env|time|timeout|exec|command|nice|nohup|xargs|minikube|(\w+[_-])?(retry|run)([_-]\w+)?)$/;

function readBuild(words: string[], isPodman: boolean): Partial<WrittenBuild> | undefined {
  const options = new Options(words, SWITCHES);
  if (options.isOn('check') || (options.last('call') ?? 'build') !== 'build') return undefined;
  const { operands, plainOperands } = options;
  const file = options.last('f', 'file') ?? '';
  // An unknown word that is followed by its value looks like two operands, and the context usually comes last.
  let context = plainOperands.at(-1) ?? operands.at(-1);
  if (plainOperands.length > 1 && !plainOperands.includes('.') && context !== words.at(-1)) context = UNKNOWN;
  else if (plainOperands.includes('.')) context = '.';
  context ??= isPodman && file === '' ? '.' : UNKNOWN;
  const outputs = readOutputs(options.all('o', 'output'));
  const isPushed = outputs.isPushed || options.isOn('push');
  return {
    context,
    file,
    fileFrom: isPodman ? 'either' : 'folder',
    target: options.last('target') ?? '',
    args: readPairs(options.all('build-arg')),
    names: [...options.all('t', 'tag', 'manifest'), ...outputs.names],
    namedContexts: readPairs(options.all('build-context')),
    isPushed,
    isExported: outputs.isExported && !isPushed && !options.isOn('load'),
    hasUnknownOptions:
      operands.length > 1 || hasUnknownName(options.all('build-arg')) || options.all('build-arg-file').length > 0,
  };
}

export function readKaniko(words: string[]): Partial<WrittenBuild> {
  const options = new Options(words, KANIKO_SWITCHES);
  const context = options.last('c', 'context')?.replace(/^dir:\/\//, '') ?? '.';
  const below = options.last('context-sub-path');
  return {
    context: below ? `${context}/${below}` : context,
    file: options.last('f', 'dockerfile') ?? 'Dockerfile',
    fileFrom: 'either',
    target: options.last('target') ?? '',
    args: readPairs(options.all('build-arg')),
    names: options.all('d', 'destination'),
    isPushed: !options.isOn('no-push'),
    hasUnknownOptions: options.operands.length > 0 || hasUnknownName(options.all('build-arg')),
  };
}

function readBuildctl(words: string[]): Partial<WrittenBuild> | undefined {
  const options = new Options(words, SWITCHES);
  const { context = UNKNOWN, dockerfile } = readPairs(options.all('local'));
  if (dockerfile === undefined) return undefined;
  const settings = options.all('opt');
  const below = (prefix: string) =>
    readPairs(settings.filter((setting) => setting.startsWith(prefix)).map((setting) => setting.slice(prefix.length)));
  const { filename = 'Dockerfile', target = '' } = readPairs(settings);
  return {
    context,
    file: pathFrom(dockerfile, filename),
    target,
    args: below('build-arg:'),
    namedContexts: below('context:'),
    ...readOutputs(options.all('o', 'output')),
    hasUnknownOptions: options.operands.length > 0 || hasUnknownName(settings),
  };
}

/** `az acr build` and `gcloud builds submit --tag` upload a folder, then build and push it. */
function readCloudCommand(words: readonly string[]): Partial<WrittenBuild> | undefined {
  const isAzure = words.slice(0, 3).join(' ') === 'az acr build';
  if (!isAzure && words.slice(0, 3).join(' ') !== 'gcloud builds submit') return undefined;
  const options = new Options(words.slice(3), CLOUD_SWITCHES);
  const names = options.all('t', 'tag', 'image');
  if (!isAzure && names.length === 0) return undefined;
  return {
    context: options.operands.length > 1 ? UNKNOWN : (options.operands[0] ?? '.'),
    file: options.last('f', 'file') ?? '',
    fileFrom: 'either',
    target: options.last('target') ?? '',
    args: readPairs(options.all('build-arg')),
    names,
    isPushed: !options.isOn('no-push'),
  };
}

const asCommand = (build: Partial<WrittenBuild> | undefined): ImageCommand | undefined =>
  build && { kind: 'build', build };

function readEngineCommand(program: string, words: string[]): ImageCommand | undefined {
  const isBeforeVerb = (word: string, index: number) =>
    /^(-|(image|buildx|builder|manifest)$)/.test(word) ||
    isWhollyUnknown(word) ||
    ENGINE_VALUE_OPTIONS.has(words[index - 1] ?? '');
  const verbAt = words.findIndex((word, index) => !isBeforeVerb(word, index));
  const verb = words[verbAt] ?? '';
  const rest = words.slice(verbAt + 1);
  if (/^(build|b|bud|build-using-dockerfile)$/.test(verb)) {
    // `$GO build` and `$COMPOSE build` are no image builds.
    const isImageBuild =
      isKnown(program) || words[0] === 'buildx' || rest.some((word) => /^(-t|-f|--tag|--file)(=|$)/.test(word));
    return isImageBuild ? asCommand(readBuild(rest, /^(podman|buildah)$/.test(program))) : undefined;
  }
  if (verb !== 'push' && verb !== 'tag') return undefined;
  const [from, ...names] = new Options(rest, SWITCHES).operands;
  if (from === undefined) return undefined;
  return verb === 'tag' ? { kind: 'tag', from, names } : { kind: 'push', names: [from, ...names] };
}

export function readImageCommand(words: readonly string[]): ImageCommand | undefined {
  const isKaniko = (word: string) => /(^|\/)kaniko\/executor$|^(kaniko|executor)$/.test(word);
  const isBuildctl = (word: string) => /^buildctl(-daemonless\.sh)?$/.test(programName(word));
  const isBuilder = (word: string) => ENGINES.has(programName(word)) || isKaniko(word) || isBuildctl(word);
  const first = words[0] ?? '';
  if (first === 'az' || first === 'gcloud') return asCommand(readCloudCommand(words));
  const isWrapped = WRAPPERS.test(programName(first)) || isWhollyUnknown(first);
  // Past the first option, `docker` may as well be a folder or a name.
  const wrappedAt = words.findIndex((word, index) => isBuilder(word) || (index > 0 && /^(build|push|tag)$/.test(word)));
  const at = isWrapped && isBuilder(words[wrappedAt] ?? '') ? wrappedAt : 0;
  const [program = '', ...rest] = words.slice(at);
  if (isKaniko(program)) return asCommand(readKaniko(rest));
  if (isBuildctl(program))
    return rest.includes('build') ? asCommand(readBuildctl(rest.slice(rest.indexOf('build') + 1))) : undefined;
  return isBuilder(program) || isWhollyUnknown(program) ? readEngineCommand(programName(program), rest) : undefined;
}
