import type { PodContainer } from '../../formats/deployment/pod';
import { containerCommand } from './commands';
import type { Container } from './container';
import { withRole, type Declared } from './declared';
import { withUnknownParts } from './image-names';
import { Kustomized } from './kustomized';
import { backstageServices, kubernetesServices } from './links';
import type { Service } from './service';

interface Surroundings {
  service: string;
  kind: 'kubernetes' | 'helm';
  /** The kind of workload. */
  type: string;
  images: string[];
  hasUnreadSettings: boolean;
  dependsOn: string[];
}

export function podContainer(container: PodContainer, around: Surroundings): Container {
  const { command, args } = container;
  return {
    service: around.service,
    name: container.name,
    kind: around.kind,
    at: container.at,
    is_auxiliary: container.isInit || around.type === 'Job' || around.type === 'CronJob',
    profiles: [],
    images: [...new Set(around.images.map(withUnknownParts))],
    build: null,
    entrypoint: command && containerCommand(command),
    args: args && containerCommand(args),
    checks: container.checks.map((check) => ({ ...containerCommand(check), kind: check.kind, is_shell_form: false })),
    // The kubelet never runs an image's HEALTHCHECK.
    replaces_healthcheck: true,
    user: container.user,
    run_as_non_root: container.runAsNonRoot,
    workdir: container.workdir,
    mounts: container.mounts.map((target) => ({ target, is_source: false })),
    variables: container.variables,
    ...(container.hasEnvFrom && { has_unread_variables: true }),
    has_unread_settings: around.hasUnreadSettings || container.isPartial,
    ports: container.ports,
    depends_on: around.dependsOn,
  };
}

/** The services and containers of the Kubernetes and Backstage objects, linked to one another and to Compose's builds. */
export function linkDeclarations(
  declared: readonly Declared[],
  compose: readonly Service[],
  wasRead: (path: string) => boolean,
): { services: Service[]; containers: Container[] } {
  const kustomized = new Kustomized(declared, wasRead);
  const services = kubernetesServices(declared, compose, kustomized);
  const workloads = withRole(declared, 'workload').filter((workload) => !kustomized.isPatch(workload));
  const containers = workloads.flatMap((workload) =>
    workload.containers.map((container) =>
      podContainer(container, {
        service: workload.name,
        kind: 'kubernetes',
        type: workload.type,
        images: kustomized.namesOf(workload, container.image),
        hasUnreadSettings: workload.isTemplated || kustomized.isPatched(workload),
        dependsOn: services.get(workload)?.depends_on ?? [],
      }),
    ),
  );
  return { services: [...services.values(), ...backstageServices(declared)], containers };
}
