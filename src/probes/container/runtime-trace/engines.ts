import type { ToolSpec } from '../../../engine/tools/toolbox';

const INSTALL = 'Install Docker or Podman.';

export const ENGINES = {
  docker: { name: 'docker', versionArgs: ['--version'], install: INSTALL },
  podman: { name: 'podman', versionArgs: ['--version'], install: INSTALL },
} satisfies Record<string, ToolSpec>;
