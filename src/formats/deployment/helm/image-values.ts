import { Traced } from './traced';
import { member, printed, truthOf, type Value } from './values';

/** The image that a value shaped `{ registry, repository, tag }` names. */
export function imageOfValues(image: Value): Traced | undefined {
  const part = (key: string) => (truthOf(member(image, key)) ? printed(member(image, key)) : undefined);
  const [registry, repository, tag] = ['registry', 'repository', 'tag'].map(part);
  return repository && Traced.join([...(registry ? [registry, '/'] : []), repository, ...(tag ? [':', tag] : [])]);
}

/** A library chart that is not in the repository still shows which image it is asked to name. */
export function imageOfHelper(name: string, context: Value): Traced | undefined {
  if (!/image(name|ref(erence)?)?$/i.test(name) || !(context instanceof Map)) return undefined;
  const candidates = [context, ...context.values(), member(member(context, 'Values'), 'image')];
  return candidates.map(imageOfValues).find(Boolean)?.asDoubtful();
}
