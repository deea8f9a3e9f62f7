export interface ImageReference {
  name: string;
  tag: string | null;
  digest: string | null;
}

const HOST = /^(\[[\da-f:]+\]|[a-z\d][a-z\d.-]*)(:\d+)?$/i;
const PATH_COMPONENT = /^[a-z\d]+((\.|__?|-+)[a-z\d]+)*$/;

/** Splits `registry/name:tag@digest`; null when no registry would accept it. */
export function parseImageReference(text: string): ImageReference | null {
  const [, name, tag = null, digest = null] =
    /^([^@\s]{1,255}?)(?::(\w[\w.-]{0,127}))?(?:@([a-z\d+._-]+:[\da-fA-F]{32,}))?$/.exec(text) ?? [];
  if (!name) return null;
  const components = name.split('/');
  if (components.length > 1 && HOST.test(components[0] ?? '')) components.shift();
  return components.every((component) => PATH_COMPONENT.test(component)) ? { name, tag, digest } : null;
}

const DOCKER_HUB = /^((index\.|registry-1\.)?docker\.io|registry\.hub\.docker\.com|mirror\.gcr\.io)\//;
const GITLAB_PROXY = /^.+\/dependency_proxy\/containers\//;
/** A pull-through cache that keeps the first registry's host in its path. */
const CACHED_HOST = /^.+\/(?=(docker\.io|gcr\.io|ghcr\.io|quay\.io|mcr\.microsoft\.com|cgr\.dev|dhi\.io)\/)/;
const LIBRARY = /^(.+\/)?library\/(?=[^/]+$)/;
const ARCHITECTURE = /^(amd64|arm32v[567]|arm64v8|i386|mips64le|ppc64le|riscv64|s390x)\/(?=[^/]+$)/;

/** The name under which an image is first published: `node` for `public.ecr.aws/docker/library/node`. */
export function originalName(name: string): string {
  const wrappers = [GITLAB_PROXY, CACHED_HOST, DOCKER_HUB, LIBRARY, ARCHITECTURE];
  return wrappers.reduce((rest, wrapper) => rest.replace(wrapper, ''), name.toLowerCase());
}
