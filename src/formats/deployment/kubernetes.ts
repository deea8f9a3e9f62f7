import type { Span } from '../../contract/positions';
import { isSecretName } from '../secrets/values';
import { listAt, textAt, textEntriesAt, textsAt, valueAt } from '../text/loose-values';
import { isPlainName, type Manifest } from './manifests';
import { podPath, readPodContainers, type PodContainer } from './pod';
import type { Place } from './written';

type Labels = [string, string][];

interface Named {
  name: string;
  namespace: string | null;
}

export interface Workload extends Named {
  role: 'workload';
  type: string;
  labels: Labels;
  /** Its kind needs labels on the pod, so it cannot be applied as it stands. */
  lacksLabels: boolean;
  image: string;
  ports: string[];
  /** The hosts that its variables and arguments name. */
  hosts: string[];
  /** The ConfigMaps that it takes variables from: one key, or with null all of them. */
  settings: { name: string; key: string | null }[];
  containers: PodContainer[];
}

/** Part of a workload that is declared elsewhere. */
export interface WorkloadPatch extends Named {
  role: 'patch';
  type: string;
}

export interface KubernetesService extends Named {
  role: 'service';
  selector: Labels;
}

export interface ConfigMap extends Named {
  role: 'config';
  hostsByKey: [string, string[]][];
}

export type KubernetesObject = Workload | WorkloadPatch | KubernetesService | ConfigMap;

const REPLICATED = [
  'Deployment',
  'StatefulSet',
  'DaemonSet',
  'ReplicaSet',
  'ReplicationController',
  'Rollout',
  'DeploymentConfig',
];

export const WORKLOAD_KINDS: readonly string[] = [...REPLICATED, 'Job', 'CronJob', 'Pod'];
export const KUBERNETES_KINDS: readonly string[] = [...WORKLOAD_KINDS, 'Service', 'ConfigMap'];

const HOST_SETTING = /(host(name)?|addr(ess)?|server|service|endpoint|url|uri|broker|node|upstream|backend)(e?s)?$/i;
const ADDRESS = /^([a-z][\w+.:-]*:\/\/+(?:[^/]*@)?)?([a-z][a-z\d.-]*)(:[\d$])?/;
const LONGEST_SETTING = 2000;

/** A bare word counts only under a name such as DB_HOST. Nothing but the host is kept, so no password is. */
export function hostsIn(name: string, value: string): string[] {
  if (value.length > LONGEST_SETTING || isSecretName(name)) return [];
  return value.split(/[\s,;"'=]+/).flatMap((word) => {
    const [matched, scheme, host, port] = ADDRESS.exec(word.replace(/^[^/]*@(tcp\()?/, '')) ?? [];
    return host && (scheme ?? port ?? (matched === word && HOST_SETTING.test(name))) ? host : [];
  });
}

function hostsOf(container: unknown): string[] {
  const words = [...textsAt(container, 'command'), ...textsAt(container, 'args')];
  return [
    ...listAt(container, 'env').flatMap((item) => hostsIn(textAt(item, 'name') ?? '', textAt(item, 'value') ?? '')),
    ...words.flatMap((word, index) => {
      const [, flag, value = word] = /^(--[\w.-]+)=(.*)/s.exec(word) ?? [];
      return hostsIn(flag ?? /^--[\w.-]+$/.exec(words[index - 1] ?? '')?.[0] ?? '', value);
    }),
  ];
}

function settingsOf(container: unknown): Workload['settings'] {
  const references = [
    ...listAt(container, 'envFrom').map((item) => valueAt(item, 'configMapRef')),
    ...listAt(container, 'env').map((item) => valueAt(item, 'valueFrom', 'configMapKeyRef')),
  ];
  return references.flatMap((reference) => {
    const name = textAt(reference, 'name');
    return name === undefined ? [] : { name, key: textAt(reference, 'key') ?? null };
  });
}

const portsOf = (container: unknown) =>
  listAt(container, 'ports').flatMap((port) => {
    const [number, host, protocol = 'TCP'] = ['containerPort', 'hostPort', 'protocol'].map((key) => textAt(port, key));
    return number ? `${host ? `${host}:` : ''}${number}${protocol === 'TCP' ? '' : `/${protocol.toLowerCase()}`}` : [];
  });

type PlaceOf = (span: Span) => Place;

function readWorkload(manifest: Manifest, type: string, named: Named, placeOf: PlaceOf): Workload | WorkloadPatch {
  const pod = valueAt(manifest.value, ...podPath(type));
  const labels = textEntriesAt(pod, 'metadata', 'labels');
  const containers = listAt(pod, 'spec', 'containers');
  const image = textAt(containers[0], 'image');
  if (image === undefined) return { role: 'patch', ...named, type };
  const all = [...containers, ...listAt(pod, 'spec', 'initContainers')];
  return {
    role: 'workload',
    ...named,
    type,
    labels,
    lacksLabels: REPLICATED.includes(type) && labels.length === 0,
    image,
    ports: [...new Set(containers.flatMap(portsOf))],
    hosts: [...new Set(all.flatMap(hostsOf))],
    settings: all.flatMap(settingsOf),
    containers: readPodContainers(manifest, placeOf),
  };
}

/** Undefined for any object that says nothing about what runs and what it talks to. */
export function readKubernetesObject(manifest: Manifest, placeOf: PlaceOf): KubernetesObject | undefined {
  const { value } = manifest;
  const [apiVersion, kind = '', name] = [
    textAt(value, 'apiVersion'),
    textAt(value, 'kind'),
    textAt(value, 'metadata', 'name'),
  ];
  if (apiVersion === undefined || !KUBERNETES_KINDS.includes(kind) || !isPlainName(name)) return undefined;
  const named = { name, namespace: textAt(value, 'metadata', 'namespace') ?? null };
  if (kind === 'ConfigMap') {
    const hosts = textEntriesAt(value, 'data').map(([key, text]): [string, string[]] => [key, hostsIn(key, text)]);
    return { role: 'config', ...named, hostsByKey: hosts.filter(([, found]) => found.length > 0) };
  }
  if (kind === 'Service' && apiVersion === 'v1')
    return { role: 'service', ...named, selector: textEntriesAt(value, 'spec', 'selector') };
  // Knative's Service is a workload.
  return readWorkload(manifest, kind, named, placeOf);
}
