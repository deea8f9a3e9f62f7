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
