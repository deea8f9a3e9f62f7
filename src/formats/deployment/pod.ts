import type { Span } from '../../contract/positions';
import { listAt, textAt, textsAt, valueAt } from '../text/loose-values';
import { cleanPath } from '../text/slash-path';
import type { YamlPath } from '../text/yaml';
import { withoutPasswords } from './credentials';
import type { Manifest } from './manifests';
import { commandSpan, type Place, type Placed, type WrittenCommand } from './written';

const CHECKS = {
  livenessProbe: ['livenessProbe'],
  readinessProbe: ['readinessProbe'],
  startupProbe: ['startupProbe'],
  postStart: ['lifecycle', 'postStart'],
  preStop: ['lifecycle', 'preStop'],
};
type CheckKind = keyof typeof CHECKS;

/** A container of a workload, with what the pod's security context adds. */
export interface PodContainer {
  name: string;
  at: Place;
  image: string;
  isInit: boolean;
  command: WrittenCommand | null;
  args: WrittenCommand | null;
  checks: (WrittenCommand & { kind: CheckKind })[];
  user: Placed<string> | null;
  runAsNonRoot: Place | null;
  workdir: string | null;
  mounts: string[];
  variables: string[];
  hasEnvFrom: boolean;
  ports: number[];
  /** A setting has a form that Kubernetes refuses, so some tool has yet to fill it in. */
  isPartial: boolean;
}

const REFERENCE = /\$\$|\$\(([\w.-]+)\)/g;
const YAML_1_1_TRUE = /^(true|yes|on|y)$/i;

/** The keys that lead to a workload's pod. */
export function podPath(kind: string): string[] {
  if (kind === 'Pod') return [];
  return kind === 'CronJob' ? ['spec', 'jobTemplate', 'spec', 'template'] : ['spec', 'template'];
}

/** The kubelet fills in `$(NAME)` when the container has that variable, and reads `$$` as `$`. */
function expand(words: string[], mayBeSet: (name: string) => boolean) {
  let hasUnknownParts = false;
  const fill = (whole: string, name: string | undefined) => {
    if (name === undefined) return '$';
    if (!mayBeSet(name)) return whole;
    hasUnknownParts = true;
    return `\${${name}}`;
  };
  const argv = words.map((word) => word.replace(REFERENCE, fill));
  return { argv, hasUnknownParts };
}

class ContainerReader {
  private isPartial = false;
  private readonly variables: string[];
  private readonly hasEnvFrom: boolean;

  constructor(
    private readonly container: unknown,
    private readonly path: YamlPath,
    private readonly pod: { spec: unknown; path: YamlPath },
    private readonly manifest: Manifest,
    private readonly placeOf: (span: Span) => Place,
  ) {
    this.variables = [...new Set(listAt(container, 'env').flatMap((item) => textAt(item, 'name') ?? []))];
    this.hasEnvFrom = listAt(container, 'envFrom').length > 0;
  }

  read(image: string, isInit: boolean): PodContainer {
    const { container, variables, hasEnvFrom } = this;
    const user = this.security('runAsUser');
    const nonRoot = this.security('runAsNonRoot');
    const mounts = listAt(container, 'volumeMounts').map((mount) => textAt(mount, 'mountPath') ?? '');
    const ports = listAt(container, 'ports').map((port) => Number(textAt(port, 'containerPort')));
    const checks = (Object.keys(CHECKS) as CheckKind[]).flatMap((kind) => {
      const command = this.command([...CHECKS[kind], 'exec', 'command']);
      return command ? { ...command, kind } : [];
    });
    const command = this.command(['command']);
    const args = this.command(['args']);
    const isUserNumeric = !user || /^\d+$/.test(user.value);
    return {
      name: textAt(container, 'name') ?? '',
      at: this.placeOf(this.manifest.valueSpanOf(...this.path, 'image')),
      image,
      isInit,
      command,
      args,
      checks,
      user: isUserNumeric ? user : null,
      runAsNonRoot: nonRoot && YAML_1_1_TRUE.test(nonRoot.value) ? nonRoot.at : null,
      workdir: textAt(container, 'workingDir') ?? null,
      mounts: mounts.map((target) => cleanPath(`/${target}`)),
      variables,
      hasEnvFrom,
      ports: [...new Set(ports.filter((port) => Number.isInteger(port) && port > 0 && port < 65536))],
      isPartial: this.isPartial || !isUserNumeric || mounts.some((target) => target === '' || target.includes('$')),
    };
  }

  /** The container's own setting wins over the pod's. */
  private security(key: string): Placed<string> | null {
    const own = textAt(this.container, 'securityContext', key);
    const value = own ?? textAt(this.pod.spec, 'securityContext', key);
    if (value === undefined) return null;
    const owner = own === undefined ? this.pod.path : this.path;
    return { value, at: this.placeOf(this.manifest.valueSpanOf(...owner, 'securityContext', key)) };
  }

  private command(keys: string[]): WrittenCommand | null {
    const written = valueAt(this.container, ...keys) ?? [];
    const words = textsAt(written);
    if (!Array.isArray(written) || words.length < written.length) this.isPartial = true;
    if (words.length === 0) return null;
    const spanOf = (...rest: YamlPath) => this.manifest.valueSpanOf(...this.path, ...keys, ...rest);
    const at = this.placeOf(commandSpan(spanOf(), spanOf(0), spanOf(words.length - 1)));
    // A hook's command is run as it is written.
    if (keys[0] === 'lifecycle') return withoutPasswords({ argv: words, hasUnknownParts: false, at });
    const mayBeSet = (name: string) => this.variables.includes(name) || (this.hasEnvFrom && !/[a-z]/.test(name));
    return withoutPasswords({ ...expand(words, mayBeSet), at });
  }
}

/** A container of which only the image is known. */
export function unreadContainer(name: string, image: string, at: Place): PodContainer {
  const nothing = { command: null, args: null, user: null, runAsNonRoot: null, workdir: null };
  const lists = { checks: [], mounts: [], variables: [], ports: [] };
  return { name, image, at, isInit: false, hasEnvFrom: false, isPartial: true, ...nothing, ...lists };
}

/** The containers of a workload that name an image, init containers last. */
export function readPodContainers(manifest: Manifest, placeOf: (span: Span) => Place): PodContainer[] {
  const path = [...podPath(textAt(manifest.value, 'kind') ?? ''), 'spec'];
  const spec = valueAt(manifest.value, ...path);
  return ['containers', 'initContainers'].flatMap((key) =>
    listAt(spec, key).flatMap((container, index) => {
      const image = textAt(container, 'image');
      if (image === undefined) return [];
      const reader = new ContainerReader(container, [...path, key, index], { spec, path }, manifest, placeOf);
      return reader.read(image, key === 'initContainers');
    }),
  );
}
