import type { WrittenCommand } from '../../formats/deployment/written';
import type { ContainerCommand } from './container';

export const containerCommand = ({ argv, at, hasUnknownParts }: WrittenCommand): ContainerCommand => ({
  argv,
  at,
  ...(hasUnknownParts && { has_unknown_parts: true }),
});
