import type { Sighting } from '../contract/finding';
import { categoryOfImageRule } from '../model/rules';

/** Whether it rests on the model of an image. Some such rules, as `root-user`, bear the `dockerfile` probe's name. */
export const isImageFinding = ({ probe, rule }: Pick<Sighting, 'probe' | 'rule'>): boolean =>
  (probe === 'images' || probe === 'dockerfile') && categoryOfImageRule(rule) !== undefined;
