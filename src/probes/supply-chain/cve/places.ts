// The line that brings a package in: where the user would go to change its version.
import type { Span } from '../../../contract/positions';
import type { Repository } from '../../../contract/repository';
import type { IndexedText } from '../../../contract/scanning';
import { SourceText } from '../../../engine/running/file-scan';
import { parseDockerfile } from '../../../formats/container/dockerfile/parse';
import { lineage, readBuild, targetStage } from '../../../formats/container/dockerfile/stages';
import { canonicalName, folderOf } from '../../../formats/packages/kinds';
import { findMention } from '../../../formats/packages/mentions';
import type { Manifest } from '../manifests';
import type { ImageListing, ManifestPackage } from '../sbom';

export interface Place {
  source: IndexedText;
  span: Span;
}

/** A module that gives no version gets it from the nearest pom above it, or else from one that it imports. */
function placeInPoms(module: Manifest, { name, purl }: ManifestPackage, all: readonly Manifest[]): Place | undefined {
  const isAbove = ({ path }: Manifest) => module.path.startsWith(folderOf(path));
  const nearestFirst = all.filter(isAbove).sort((a, b) => b.path.length - a.path.length);
  const mentions = [module, ...nearestFirst, ...all].flatMap((source) =>
    source.pomDependencies
      .filter(({ group, artifact }) => artifact === name && (group.includes('${') || purl.includes(`/${group}/`)))
      .filter(({ isManaged }) => isManaged || source === module)
      .map(({ span, hasVersion }) => ({ source, span, hasVersion })),
  );
  return mentions.find(({ hasVersion }) => hasVersion) ?? mentions[0];
}

function declaration(manifest: Manifest | undefined, name: string): Place | undefined {
  if (!manifest) return undefined;
  const canonical = (each: string) => canonicalName(manifest.kind.ecosystem, each);
  const declared = manifest.declarations.dependencies.filter(
    (each) => canonical(each.name) === canonical(name) || each.range.startsWith(`npm:${name}@`),
  );
  const span = (declared.find(({ isDevelopment }) => !isDevelopment) ?? declared[0])?.span;
  return span && { source: manifest, span };
}

export function placeInManifests(
  listing: string,
  held: ManifestPackage,
  manifests: ReadonlyMap<string, Manifest>,
): Place {
  const source = manifests.get(listing);
  if (!source) return { source: new SourceText(listing, ''), span: { start: 0, end: 0 } };
  const { name, version, declared_in: declaredIn = '' } = held;
  const elsewhere =
    source.kind.format === 'pom.xml'
      ? placeInPoms(source, held, [...manifests.values()])
      : declaration(manifests.get(declaredIn), name);
  if (elsewhere) return elsewhere;
  const entry = source.npmLock?.entries.find((each) => each.name === name && each.version === version);
  return { source, span: entry?.span ?? findMention(source.text, name, version) ?? { start: 0, end: 0 } };
}

function readDockerfile(repository: Repository, path: string): IndexedText {
  try {
    return new SourceText(path, repository.get(path)?.text() ?? '');
  } catch {
    return new SourceText(path, '');
  }
}

const INSTALLS = /\b(?:install|add)\s[^;&|]*/g;

/** The FROM line that the traced stage rests on, and for a package the RUN line that installs it by name, if one does. */
export function placesInDockerfile(repository: Repository, { dockerfile, target }: ImageListing) {
  const source = readDockerfile(repository, dockerfile);
  const stage = targetStage(readBuild(parseDockerfile(source.text)), target);
  const stages = stage ? lineage(stage) : [];
  const installed = new Map<string, Span>();
  for (const { rest, locate } of stages.flatMap(({ body }) => body).filter(({ keyword }) => keyword === 'RUN')) {
    for (const command of rest.text.matchAll(INSTALLS)) {
      for (const word of command[0].matchAll(/(?<=\s["']?)[@\w][\w./+-]*/g)) {
        const start = command.index + word.index;
        installed.set(word[0].toLowerCase(), locate(start, start + word[0].length));
      }
    }
  }
  const [first] = stages;
  // Up to the image's name: a finding on the name or on the whole line would be merged with the Dockerfile check there.
  const from: Place = { source, span: { start: first?.from.start ?? 0, end: first?.base.start ?? 0 } };
  const installOf = (name: string): Place | undefined => {
    const span = installed.get(name.toLowerCase());
    return span && { source, span };
  };
  return { from, installOf };
}
