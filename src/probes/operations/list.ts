import type { AnyProbe } from '../../engine/probe';
import { imageContents } from '../container/image-contents';
import { serviceTopology } from './service-topology';

export const operationsProbes: readonly AnyProbe[] = [serviceTopology, imageContents];
