// No kubelet can run in the tests. This turns a Deployment's container into the same requests to Docker.
import { parse } from 'yaml';

export const containerOf = (manifest) => parse(manifest).spec.template.spec.containers[0];

/** What follows `docker run`. `command` replaces the image's entrypoint and its command; `args`, only the command. */
export function runArguments({ command = [], args = [], securityContext: { runAsUser } = {} }, image) {
  const [program, ...options] = command;
  return [
    ...(runAsUser === undefined ? [] : [`--user=${runAsUser}`]),
    ...(program === undefined ? [] : [`--entrypoint=${program}`]),
    ...[image, ...options, ...args],
  ];
}

/** The commands that the kubelet runs inside the container, with no shell. */
export const probesAndHooks = ({ startupProbe, readinessProbe, livenessProbe, lifecycle = {} }) =>
  [lifecycle.postStart, startupProbe, readinessProbe, livenessProbe, lifecycle.preStop]
    .map((handler) => handler?.exec?.command)
    .filter((command) => command !== undefined);

/** Why the kubelet would not start it, by the rule of `verifyRunAsNonRoot` in pkg/kubelet/kuberuntime. */
export function refusalOf({ securityContext: { runAsNonRoot, runAsUser } = {} }, imageUser) {
  if (!runAsNonRoot) return undefined;
  if (runAsUser !== undefined) return runAsUser === 0 ? 'runAsUser is 0' : undefined;
  const [user] = imageUser.split(':');
  if (user === '' || user === '0') return 'the image will run as root';
  return /^\d+$/.test(user) ? undefined : `the image has the non-numeric user ${user}`;
}
