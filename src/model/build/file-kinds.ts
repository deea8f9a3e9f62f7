// The kinds of file that can declare a build.
import { readAzureBuilds } from '../../formats/deployment/builds/azure-pipelines';
import { readBakeBuilds } from '../../formats/deployment/builds/bake';
import { readCircleCiBuilds } from '../../formats/deployment/builds/circleci';
import { readCloudBuilds } from '../../formats/deployment/builds/cloud-build';
import { readWorkflow, type WorkflowUse } from '../../formats/deployment/builds/github';
import { readGitLabBuilds } from '../../formats/deployment/builds/gitlab';
import { readMakeBuilds } from '../../formats/deployment/builds/makefile';
import { readPipelineBuilds } from '../../formats/deployment/builds/plain-pipelines';
import {
  readDevContainerBuilds,
  readFlyBuilds,
  readGoReleaserBuilds,
  readRenderBuilds,
} from '../../formats/deployment/builds/platforms';
import { readPackageBuilds, readShellBuilds } from '../../formats/deployment/builds/script';
import { readSkaffoldBuilds } from '../../formats/deployment/builds/skaffold';
import { readJustBuilds, readTaskfileBuilds } from '../../formats/deployment/builds/task-runners';
import type { WrittenBuild } from '../../formats/deployment/builds/written';
import type { DeclaredBuild } from './declared';

export interface FileKind {
  by: DeclaredBuild['by'];
  path: RegExp;
  /** A file that lacks one of these is not parsed. */
  hints: RegExp[];
  read: (path: string, text: string) => (WrittenBuild | WorkflowUse)[];
}

const BUILDER =
  /docker|podman|buildah|nerdctl|depot|finch|kaniko|buildctl|buildx|container|acr build|builds submit|\sbuild\s(.{0,200}\s)?-t\s/i;
const COMMAND = [BUILDER, /\b(build|bud|submit)\b|buildx|kaniko/];
const ACTION = new RegExp(`${BUILDER.source}|build-push|uses: *["']?\\./`, 'i');

const YAML = String.raw`(\.[\w-]+)?\.ya?ml`;
const named = (...names: string[]) => new RegExp(`(^|/)(${names.join('|')})$`);
const yamlNamed = (...names: string[]) => named(`(${names.join('|')})${YAML}`);

const KINDS: FileKind[] = [
  {
    by: 'workflow',
    path: /^\.(github|gitea|forgejo)\/workflows\/[^/]+\.ya?ml$|(^|\/)action\.ya?ml$/,
    hints: [ACTION],
    read: readWorkflow,
  },
  {
    by: 'workflow',
    path: yamlNamed('[^/]*\\.gitlab-ci', '\\.gitlab(-ci|/ci)/.+'),
    hints: COMMAND,
    read: readGitLabBuilds,
  },
  { by: 'workflow', path: yamlNamed('\\.circleci/[^/]+'), hints: [BUILDER], read: readCircleCiBuilds },
  {
    by: 'workflow',
    path: yamlNamed('[^/]*azure-pipelines?[^/]*', '\\.(azure-?pipelines|azuredevops|azdo|pipelines)/.+'),
    hints: [BUILDER],
    read: readAzureBuilds,
  },
  { by: 'workflow', path: named('[^/]*cloudbuild[^/]*\\.(ya?ml|json)'), hints: COMMAND, read: readCloudBuilds },
  {
    by: 'workflow',
    path: yamlNamed('\\.drone', '\\.woodpecker(/[^/]+)?', 'bitbucket-pipelines', '\\.travis', 'buildspec[\\w-]*'),
    hints: [/docker|podman|buildah|kaniko|plugins\//],
    read: readPipelineBuilds,
  },
  {
    by: 'bake',
    path: named('([\\w.-]*[.-])?(bake|build|docker)([.-][\\w.-]*)?\\.hcl', 'docker-bake[\\w.-]*\\.json'),
    hints: [/target/],
    read: readBakeBuilds,
  },
  { by: 'skaffold', path: yamlNamed('skaffold[\\w-]*'), hints: [/artifacts/], read: readSkaffoldBuilds },
  { by: 'platform', path: named('fly([.-][\\w-]+)?\\.toml'), hints: [], read: readFlyBuilds },
  { by: 'platform', path: yamlNamed('render'), hints: [/docker/], read: readRenderBuilds },
  { by: 'platform', path: named('\\.?devcontainer\\.json'), hints: [/dockerfile/i], read: readDevContainerBuilds },
  { by: 'platform', path: yamlNamed('\\.?goreleaser[\\w-]*'), hints: [/dockers/], read: readGoReleaserBuilds },
  { by: 'make', path: yamlNamed('[Tt]askfile'), hints: COMMAND, read: readTaskfileBuilds },
  { by: 'make', path: named('\\.?[Jj]ustfile', '[^/]+\\.just'), hints: COMMAND, read: readJustBuilds },
  {
    by: 'make',
    path: named('(GNU)?[Mm]akefile(\\.(?!(am|in|PL|toml)$)\\w+)?', '[^/]+\\.(mk|make)'),
    hints: COMMAND,
    read: readMakeBuilds,
  },
  {
    by: 'script',
    path: named('package\\.json'),
    hints: [/(docker|podman|buildah|nerdctl|depot) /],
    read: readPackageBuilds,
  },
  {
    by: 'script',
    path: /\.(sh|bash|zsh)$|(^|\/)(bin|scripts?|hack|hooks)\/([^/]+\/)?[^/.]+$/,
    hints: COMMAND,
    read: readShellBuilds,
  },
];

export const kindOf = (path: string): FileKind | undefined => KINDS.find((kind) => kind.path.test(path));
