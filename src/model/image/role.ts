import { isShell } from '../../formats/source/shell';
import { folderOf, joinPath, nameOf } from '../../formats/text/slash-path';
import { fileRole } from '../file-role';
import type { Files } from '../files';
import type { Container } from '../service/container';
import {
  isOfCommandLine,
  meansProduction,
  purposeOfDeployment,
  purposeOfName,
  purposeOfPath,
  type Purpose,
} from './purpose';
import type { Role } from './shipping/rules';
import { stagesDrawnOn, type BuiltStage } from './stage/evaluate';
import { copiesFromContext } from './stage/snapshot';

const RUNS_TESTS =
  /\b((npm|yarn|pnpm|go|cargo|mvn|gradlew?|dotnet|mix|make)( run)? test\b|pytest|jest|rspec|phpunit|tox|cypress run|playwright test|k6 run)/;
const RUNS_FOR_DEVELOPMENT =
  /\b((npm|yarn|pnpm|bun)( run)? (dev|watch|start:dev)\b|nodemon|ng serve|(next|nuxt|vite|astro) dev|cargo watch|dotnet watch|dlv|air( -c|$)|CompileDaemon)/;
const ONLY_WAITS = /\b(sleep (infinity|inf)|tail -f \/dev\/null)/;

export interface RoleEvidence {
  files: Files;
  image: BuiltStage;
  isLastStage: boolean;
  containers: readonly Container[];
  /** What each declared build of it is for; undefined for one that shows no other purpose than to ship it. */
  builtFor: readonly (Purpose | undefined)[];
  isPushed: boolean;
  /** Another Dockerfile of the repository is built on it. */
  isFoundation: boolean;
}

function ownCommandOf({ settings }: BuiltStage): string[] {
  return [settings.entrypoint, settings.cmd].flatMap((setting) => (setting?.instruction ? setting.value.argv : []));
}

/** Something shows that it keeps running and answers. */
function serves({ image, containers }: RoleEvidence): boolean {
  const isDeployed = containers.some(
    ({ is_auxiliary, profiles, at }) =>
      !is_auxiliary && profiles.length === 0 && purposeOfDeployment(at.path) === undefined,
  );
  const kind = image.snapshot.base?.kind;
  return (
    isDeployed ||
    image.settings.ports.length > 0 ||
    image.settings.healthcheck !== undefined ||
    kind === 'server' ||
    kind === 'product'
  );
}

function byNames(evidence: RoleEvidence): Purpose | undefined {
  const { image, isLastStage, builtFor } = evidence;
  const stageName = image.stage.name ?? '';
  const ofPath = purposeOfPath(image.path);
  const ofStage = purposeOfName(stageName);
  const isPlain = /^(docker|container)file$/i.test(nameOf(image.path)) || meansProduction(nameOf(image.path));
  // A test or a developer's set-up also builds the very image that ships.
  const isTheMainImage = (isLastStage && isPlain) || meansProduction(stageName);
  const ofBuilds = !isTheMainImage && builtFor.every(Boolean) ? builtFor[0] : undefined;
  const signs = [ofPath, ofStage === 'export' ? undefined : ofStage, ofBuilds];
  const strong = signs.find((sign) => sign !== undefined && sign !== 'tool');
  if (strong) return strong;
  const isOnlyAStep = ofStage === 'tool' && !isLastStage && evidence.containers.length === 0;
  const hasCommand = ownCommandOf(image).length > 0;
  // A folder such as ci/ or scripts/ also holds the Dockerfiles of what is released.
  const isReleased = hasCommand && (evidence.isPushed || (ofPath === undefined && isLastStage));
  return isOnlyAStep || (signs.includes('tool') && !serves(evidence) && !isReleased) ? 'tool' : undefined;
}

const isGitHubAction = ({ files, image }: RoleEvidence) =>
  ['action.yml', 'action.yaml'].some((name) => files.kindOf(joinPath(folderOf(image.path), name)) === 'file');

function byCommand({ image, containers, isPushed }: RoleEvidence): Purpose | undefined {
  if (containers.some(({ args, entrypoint }) => args ?? entrypoint)) return undefined;
  const command = ownCommandOf(image).join(' ');
  if (RUNS_TESTS.test(command)) return 'test';
  // Plenty of services ship with a development server as their command.
  const mayShip = isPushed || image.path === 'Dockerfile';
  return RUNS_FOR_DEVELOPMENT.test(command) && !mayShip ? 'development' : undefined;
}

/** A toolchain that is handed the source by a mount, or a database that its folder calls local. */
function isForDevelopers({ image, containers, isPushed }: RoleEvidence): boolean {
  const { base, workdir } = image.snapshot;
  if (isPushed) return false;
  if (base?.kind === 'product') return purposeOfName(nameOf(folderOf(image.path))) === 'development';
  const mountsSource = ({ mounts }: Container) =>
    mounts.some(({ target, is_source }) => is_source && target === workdir);
  const holdsSource = stagesDrawnOn(image).some(({ snapshot }) => copiesFromContext(snapshot));
  return base?.kind === 'language' && !holdsSource && containers.length > 0 && containers.every(mountsSource);
}

/** It is run to do a job and end, or is only there to be built on or worked in. */
function isTool(evidence: RoleEvidence): boolean {
  const { image, containers, isFoundation } = evidence;
  if (containers.length > 0) return containers.every(({ is_auxiliary }) => is_auxiliary) && !serves(evidence);
  if (isFoundation && image.settings.ports.every(({ isOfBase }) => isOfBase)) return true;
  if (serves(evidence)) return false;
  if (isGitHubAction(evidence) || isOfCommandLine(image.path)) return true;
  if (image.path === 'Dockerfile') return false;
  const [program, ...args] = ownCommandOf(image);
  if (program === undefined) return image.snapshot.base !== undefined;
  return (isShell(program) && args.length === 0) || ONLY_WAITS.test([program, ...args].join(' '));
}

export function roleOf(evidence: RoleEvidence): Role {
  const { image, containers, builtFor } = evidence;
  const isBare = image.snapshot.base?.kind === 'empty' && ownCommandOf(image).length === 0 && containers.length === 0;
  const isFixture = builtFor.length === 0 && purposeOfPath(image.path) === 'test';
  if (isBare && !isFixture && image.settings.ports.length === 0) return 'export';
  if (builtFor.length > 0 && builtFor.every((purpose) => purpose === 'export')) return 'export';
  // Another project's Dockerfile came along with its code.
  if (fileRole(image.path) === 'vendored') return 'tool';
  const purpose = byNames(evidence) ?? byCommand(evidence);
  if (purpose) return purpose;
  if (isTool(evidence)) return 'tool';
  return isForDevelopers(evidence) ? 'development' : 'service';
}
