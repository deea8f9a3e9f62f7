// Needs that show in the stages that ship: what they run while building, install and open.
import { plural } from '../../formats/text';
import { portsOf } from '../image/describe';
import { ancestry } from '../image/stage/evaluate';
import { changesOf } from '../image/stage/snapshot';
import { ADVICE, dataSign, programOfPackage, programSign, writeSign } from './advice';
import type { Move } from './move';
import { atLine, type SeenAt, type Sign } from './need';

const FIRST_OPEN_PORT = 1024;

/** Packages that serve the build, or the package manager itself. */
const FOR_THE_BUILD =
  /^(.*-(headers|doc)|build-(essential|base)|alpine-sdk|gcc|g\+\+|gcc-c\+\+|clang|c?make|pkg-?conf(ig)?|auto(conf|make)|libtool|gnupg2?|gpg|dirmngr|apt-.*|lsb-release|software-properties-common|shadow(-utils)?|libcap2?(-bin|-utils)?|(musl|libc6?|python3)-dev|dos2unix|py(thon)?3-(pip|setuptools|wheel|venv))$/;
const LIBRARY = /^(lib(?!reoffice|vips-tools)|zlib|gcompat$|icu)|-(libs?|dev|devel)$/;
const DATA =
  /^(locales.*|fonts?-.*|ttf-.*|fontconfig|.*-(data|fonts)|mailcap|media-types|mime-support|shared-mime-info)$/;

/** Modules of one program come by the dozen, and are one cause. */
const FAMILY =
  /^(php|python3|py3|ruby|perl|lua|tesseract-ocr|hyphen|hunspell|texlive|libreoffice|libapache2-mod|nginx-mod|gstreamer|gst)[\d.]*-/;

/** `libssl3` and `libstdc++6` hold libssl and libstdc++. */
const libraryOfPackage = (name: string) =>
  name
    .replace(/^zlib.*/, 'libz')
    .replace(/^libgcc.*/, 'libgcc_s')
    .replace(/-?[\d.]*(t64)?(-dev|-devel)?$/, '');

function packageSigns({ target, hasData }: Move, name: string, at: SeenAt): Sign[] {
  const what = `package ${name}`;
  if (name.startsWith('ca-certificates')) return hasData('certificates') ? [] : [dataSign('certificates', what, at)];
  if (name === 'tzdata') return hasData('time_zones') ? [] : [dataSign('time_zones', what, at)];
  if (FOR_THE_BUILD.test(name) || name.includes('$')) return [];
  if (/^(libc6-compat|gcompat)$/.test(name) && target?.libc === 'glibc') return [];
  if (DATA.test(name))
    return [{ kind: 'data', cause: /font|ttf/.test(name) ? 'fonts' : name, replacement: ADVICE.data, what, at }];
  const family = FAMILY.exec(name)?.[1];
  if (family) return [{ kind: 'binary', cause: `${family} packages`, replacement: ADVICE.program, what, at }];
  if (!LIBRARY.test(name)) return programSign(target, programOfPackage(name), what, at);
  const cause = libraryOfPackage(name);
  return target?.hasLibrary(cause) ? [] : [{ kind: 'shared_library', cause, replacement: ADVICE.library, what, at }];
}

function installedSigns(move: Move): Sign[] {
  const changes = changesOf(move.image.stage.snapshot);
  const removed = new Set(changes.flatMap((change) => (change.kind === 'packages_removed' ? change.names : [])));
  return changes.flatMap((change) => {
    // apk can install a group under one name, and delete it by that name.
    if (change.kind !== 'packages' || removed.has(change.group ?? '')) return [];
    return change.names
      .filter((name) => !removed.has(name))
      .flatMap((name) => packageSigns(move, name, atLine(change.site)));
  });
}

function buildStepSigns({ image, target }: Move): Sign[] {
  const steps = ancestry(image.stage).flatMap((stage) => stage.steps);
  const runs = steps.filter(({ walk }) => walk);
  const [first] = runs;
  if (!first || target?.hasShell) return [];
  const signs: Sign[] = [
    {
      kind: 'shell',
      cause: 'RUN in the stage that ships',
      replacement: ADVICE.run,
      what: plural(runs.length, 'RUN instruction'),
      at: atLine(first.site),
    },
  ];
  const update = runs
    .flatMap(({ walk }) => walk?.invocations ?? [])
    .find(({ argv }) => /^update-ca-(certificates|trust)$/.test(argv[0] ?? ''));
  const addsOwn = steps.some(({ changes }) =>
    changes.some((change) => change.kind === 'copy' && /ca-certificates|ca-trust/.test(change.destination)),
  );
  if (update && addsOwn)
    signs.push({
      kind: 'certificates',
      cause: 'certificate authorities of its own',
      replacement: ADVICE.certificate_store,
      what: update.argv.join(' '),
      at: atLine(update.site),
    });
  return signs;
}

function permissionSigns({ image, losesRoot }: Move): Sign[] {
  if (!losesRoot) return [];
  const { ports, volumes } = image.stage.settings;
  const site = (ports.find(({ instruction }) => instruction) ?? image.stage.foundation).site;
  const low = portsOf(image).filter((port) => port < FIRST_OPEN_PORT);
  return [
    ...low.map((port): Sign => ({
      kind: 'permissions',
      cause: 'a port below 1024',
      replacement: ADVICE.low_port,
      what: `port ${port}`,
      at: atLine(site),
    })),
    ...volumes.map(({ value, site: place }) => writeSign(value, 'VOLUME', atLine(place))),
  ];
}

/** No maintained minimal base has the version of the runtime that it uses. */
function versionSigns({ image, language, target }: Move): Sign[] {
  const offered = target?.runtime?.language === language?.name ? target?.runtime?.version : undefined;
  if (!language?.version || !offered || offered === language.version) return [];
  const cause = `${language.name} ${language.version}`;
  const what = `${cause}, where the suggested base has ${offered}`;
  return [
    { kind: 'environment', cause, replacement: ADVICE.runtime_version, what, at: atLine(image.stage.foundation.site) },
  ];
}

export const signsInDockerfile = (move: Move): Sign[] =>
  move.isStaying
    ? []
    : [...buildStepSigns(move), ...installedSigns(move), ...permissionSigns(move), ...versionSigns(move)];
