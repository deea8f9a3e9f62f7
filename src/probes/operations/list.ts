import type { AnyProbe } from '../../engine/probe';
import { imageContents } from '../container/image-contents';
import { ownership } from './ownership';
import { serviceTopology } from './service-topology';
import { slo } from './slo';

export const operationsProbes: readonly AnyProbe[] = [ownership, serviceTopology, slo, imageContents];
