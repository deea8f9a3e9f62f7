// A file such as compose.prod.yaml either stands alone or is meant to be laid over another. Only its content tells.
import type { ComposeService } from '../../../formats/deployment/compose/service';

export const canRun = ({ image, build, extends: base }: ComposeService): boolean => Boolean(image ?? build ?? base);

const named = (services: ComposeService[], name: string) => services.find((each) => each.name === name);

/** The services that a file names, but does not say how to run. */
function lacking(own: ComposeService[]): string[] {
  const incomplete = own.filter((service) => !canRun(service) && !service.replaces.includes(''));
  const dependencies = own.flatMap(({ dependsOn }) => dependsOn).filter((name) => !named(own, name));
  return [...incomplete.map(({ name }) => name), ...dependencies];
}

export function isOverlay(own: ComposeService[], main: ComposeService[]): boolean {
  const leansOnMain = ({ name, build }: ComposeService) =>
    build !== undefined && build.context === undefined && named(main, name)?.build !== undefined;
  const isTagged = ({ replaces }: ComposeService) => replaces.length > 0 && main.length > 0;
  return (
    own.some((service) => !canRun(service) || leansOnMain(service) || isTagged(service)) ||
    lacking(own).some((name) => named(main, name))
  );
}

/** Whether `base` has all that an overlay lacks. */
export const completes = (base: ComposeService[], overlay: ComposeService[]): boolean =>
  lacking(overlay).every((name) => named(base, name));

/**
 * A file that could stand alone, yet leaves out services of the main file, may still be an overlay.
 * That matters for a service whose namesake would then supply something that decides how it runs.
 */
export function mayLeanOn(service: ComposeService, own: ComposeService[], main: ComposeService[]): boolean {
  const namesake = named(main, service.name);
  if (!namesake || main.every(({ name }) => named(own, name))) return false;
  const wouldInherit = (key: 'entrypoint' | 'command' | 'user' | 'workdir') =>
    service[key] === undefined && namesake[key] !== undefined;
  return (
    (['entrypoint', 'command', 'user', 'workdir'] as const).some(wouldInherit) ||
    namesake.mounts.some(({ target }) => !service.mounts.some((own) => own.target === target)) ||
    (namesake.build?.target !== undefined && service.build?.target === undefined)
  );
}
