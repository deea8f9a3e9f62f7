// Native modules that were installed for another C library or another Node.
import { parsedJson, textAt } from '../../formats/text/loose-values';
import type { Files } from '../files';
import { baseNameOf } from '../image/base-name';
import { findFile } from '../image/stage/lookup';
import type { Artifact } from '../image/stage/snapshot';
import type { Fault } from '../rules';
import { asBrought, packageLibcFaults, runtimeVersionOf, versionMismatch } from './built-elsewhere';
import { type RunSubject } from './subject';

/** sharp comes in a package for each C library. npm installs both unless it knows which is which, as old lock files do not say. */
function picksOneLibc(files: Files, { argv, builder }: Artifact): boolean {
  const lock = findFile(files, builder, 'package-lock.json');
  const knowsLibc = lock.kind !== 'file' || lock.text?.includes('"libc"') === true;
  const isOverridden = argv.some((word) => /^--(libc|force)/.test(word)) || builder.env.has('npm_config_libc');
  return argv[0] === 'npm' && knowsLibc && !isOverridden;
}

export function nodeModuleFaults(subject: RunSubject): Fault[] {
  const { files, stage, evidence, run } = subject;
  const brought = asBrought(findFile(files, run.snapshot, 'node_modules'));
  if (!brought || brought.artifact.argv.includes('--ignore-scripts')) return [];
  const { artifact, site } = brought;
  const manifest = findFile(files, artifact.builder, 'package.json');
  if (manifest.kind !== 'file') return [];
  const compiled = (evidence.dependencies ?? []).filter(
    ({ file, native }) => file === manifest.source && native !== null,
  );

  const hasSharp = textAt(parsedJson(manifest.text ?? ''), 'dependencies', 'sharp') !== undefined;
  const tiedToLibc = compiled[0]?.name ?? (hasSharp && picksOneLibc(files, artifact) ? 'sharp' : undefined);
  const ofLibc = tiedToLibc === undefined ? [] : packageLibcFaults(subject, brought, `Loading ${tiedToLibc} fails`);
  if (ofLibc.length > 0) return ofLibc;

  const tiedToVersion = compiled.find(({ native }) => native === 'abi');
  const built = runtimeVersionOf(artifact.builder, 'node');
  const running = runtimeVersionOf(run.snapshot, 'node');
  if (!tiedToVersion || !built || !running || built === running) return [];
  const cause = `it is built for Node ${built}, and ${baseNameOf(stage)} has Node ${running}`;
  return [versionMismatch(site, `Loading ${tiedToVersion.name} fails: ${cause}`)];
}
