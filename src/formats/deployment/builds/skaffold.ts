import { fillGoTemplate } from './templates';
import { START, UNKNOWN, writtenBuild, type WrittenBuild } from './written';
import { readPlacedYaml, type YamlNode } from './yaml-node';

const OTHER_BUILDERS = ['jib', 'jibMaven', 'jibGradle', 'ko', 'bazel', 'buildpacks', 'custom'];

function readArtifact(artifact: YamlNode, label: string | null): WrittenBuild[] {
  const image = artifact.at('image').text;
  if (image === undefined || OTHER_BUILDERS.some((builder) => artifact.at(builder).exists)) return [];
  const settings = artifact.at(artifact.at('kaniko').exists ? 'kaniko' : 'docker');
  const args = settings
    .at('buildArgs')
    .entries()
    .map(([name, { text }]): [string, string] => [name, fillGoTemplate(text ?? UNKNOWN, new Map())]);
  // An image that it requires is handed over as an argument.
  const required = artifact
    .at('requires')
    .items()
    .flatMap((each) => each.at('alias').text ?? each.at('image').text ?? []);
  const build = writtenBuild({
    line: artifact.at('image').line,
    label,
    // Paths are from the working folder, which for a file that another requires is its own.
    folder: START,
    context: artifact.at('context').text ?? '.',
    file: settings.at('dockerfile').text ?? 'Dockerfile',
    fileFrom: 'context',
    target: settings.at('target').text ?? '',
    args: Object.fromEntries([...required.map((name): [string, string] => [name, UNKNOWN]), ...args]),
    names: [image],
    hasUnknownOptions: settings.at('cliFlags').exists,
  });
  return [build];
}

/** The artifacts of each configuration, and those that its profiles put in their place. A profile is its builds' label. */
export function readSkaffoldBuilds(_path: string, text: string): WrittenBuild[] {
  const artifactsOf = (node: YamlNode, label: string | null) =>
    node
      .at('build', 'artifacts')
      .items()
      .flatMap((artifact) => readArtifact(artifact, label));
  return readPlacedYaml(text)
    .filter((top) => top.at('apiVersion').text?.startsWith('skaffold/'))
    .flatMap((top) => [
      ...artifactsOf(top, null),
      ...top
        .at('profiles')
        .items()
        .flatMap((profile) => artifactsOf(profile, profile.at('name').text ?? null)),
    ]);
}
