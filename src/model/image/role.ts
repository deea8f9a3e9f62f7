import { isShell, programName } from '../../formats/source/shell';
import { folderOf, joinPath, nameOf } from '../../formats/text/slash-path';
import { fileRole } from '../file-role';
import type { Files } from '../files';
import type { Container } from '../service/container';
import { meansProduction, purposeOfDeployment, purposeOfName, purposeOfPath, type Purpose } from './purpose';
import type { Role } from './shipping/rules';
import type { BuiltStage } from './stage/evaluate';

const RUNS_TESTS =
  /\b((npm|yarn|pnpm|go|cargo|mvn|gradlew?|dotnet|mix|make)( run)? test\b|pytest|jest|rspec|phpunit|tox|cypress run|playwright test|k6 run)/;
const RUNS_FOR_DEVELOPMENT =
  /\b((npm|yarn|pnpm|bun)( run)? (dev|watch|start:dev)\b|nodemon|ng serve|cargo watch|dotnet watch|dlv|air( -c|$)|CompileDaemon)/;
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
  const startsSomething = ownCommandOf(image).length > 0 && ofPath === undefined && isLastStage;
  return isOnlyAStep || (signs.includes('tool') && !serves(evidence) && !startsSomething) ? 'tool' : undefined;
}

function byWhatItRuns(evidence: RoleEvidence): Purpose | undefined {
  const { files, image, containers, isPushed, isFoundation } = evidence;
  const argv = ownCommandOf(image);
  const command = argv.join(' ');
  const isRunOtherwise = containers.some(({ args, entrypoint }) => args ?? entrypoint);
  if (RUNS_TESTS.test(command) && !isRunOtherwise) return 'test';
  if (RUNS_FOR_DEVELOPMENT.test(command) && !isRunOtherwise && !isPushed && image.path !== 'Dockerfile')
    return 'development';
  if (containers.length > 0)
    return containers.every(({ is_auxiliary }) => is_auxiliary) && !serves(evidence) ? 'tool' : undefined;
  if (
    ['action.yml', 'action.yaml'].some((name) => files.kindOf(joinPath(folderOf(image.path), name)) === 'file') &&
    !serves(evidence)
  )
    return 'tool';
  if (isFoundation && !image.settings.ports.some(({ instruction }) => instruction)) return 'tool';
  if (serves(evidence) || image.path === 'Dockerfile') return undefined;
  const startsNothing = argv.length === 0 && image.snapshot.base !== undefined;
  return startsNothing || ONLY_WAITS.test(command) || (argv.length === 1 && isShell(programName(command)))
    ? 'tool'
    : undefined;
}

export function roleOf(evidence: RoleEvidence): Role {
  const { image, containers, builtFor } = evidence;
  const isBare = image.snapshot.base?.kind === 'empty' && ownCommandOf(image).length === 0 && containers.length === 0;
  if (isBare && image.settings.ports.length === 0)
    return builtFor.length === 0 && purposeOfPath(image.path) === 'test' ? 'test' : 'export';
  if (builtFor.length > 0 && builtFor.every((purpose) => purpose === 'export')) return 'export';
  // Another project's Dockerfile came along with its code.
  if (fileRole(image.path) === 'vendored') return 'tool';
  return byNames(evidence) ?? byWhatItRuns(evidence) ?? 'service';
}
