import type { PodContainer } from '../../formats/deployment/pod';
import { groupBy } from '../../formats/text/lists';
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
  isAuxiliary: boolean;
  images: string[];
  hasUnreadSettings: boolean;
  hasUnreadVariables?: boolean;
  dependsOn: string[];
}

export const runsToCompletion = (type: string): boolean => type === 'Job' || type === 'CronJob';

export function podContainer(container: PodContainer, around: Surroundings): Container {
  const { command, args } = container;
  return {
    service: around.service,
    name: container.name,
    kind: around.kind,
    at: container.at,
    is_auxiliary: container.isInit || around.isAuxiliary,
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
    ...((container.hasEnvFrom || around.hasUnreadVariables) && { has_unread_variables: true }),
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
  // A workload with no labels gets them from Kustomize, or is a patch.
  const isWhole = (each: Declared) => each.role !== 'workload' || !each.lacksLabels || kustomized.isResource(each);
  const services = kubernetesServices(declared.filter(isWhole), compose, kustomized);
  const namesakes = groupBy(withRole(declared, 'workload'), ({ type, name }) => `${type} ${name}`);
  const workloads = withRole(declared, 'workload').filter((workload) => {
    const isOnlyOne = namesakes.get(`${workload.type} ${workload.name}`)?.length === 1;
    return !kustomized.isPatch(workload) && (isWhole(workload) || isOnlyOne);
  });
  const containers = workloads.flatMap((workload) =>
    workload.containers.map((container) =>
      podContainer(container, {
        service: workload.name,
        kind: 'kubernetes',
        isAuxiliary: runsToCompletion(workload.type),
        images: kustomized.namesOf(workload, container.image),
        hasUnreadSettings: workload.isTemplated || kustomized.isPatched(workload),
        dependsOn: services.get(workload)?.depends_on ?? [],
      }),
    ),
  );
  return { services: [...services.values(), ...backstageServices(declared)], containers };
}
