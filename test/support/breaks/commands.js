// Pairs in which the right program gets the wrong arguments.
import { compose, deployment, DISTROLESS_NODE, DISTROLESS_PYTHON, lines, NODE_TASK, nodeImage } from './parts.js';

const NO_MODULE_NAMED_NODE = /Cannot find module '\/app\/node'/;
const UNEXPANDED_HEAP = /illegal value for flag --max-old-space-size=\$HEAP/;

const doubledEntrypoint = [
  {
    name: 'node on distroless',
    files: { ...NODE_TASK, Dockerfile: nodeImage(DISTROLESS_NODE, '☞CMD [«"node", ¦»"main.js"]') },
  },
  {
    name: 'python on distroless',
    files: {
      'main.py': "print('ready')\n",
      Dockerfile: lines(`FROM ${DISTROLESS_PYTHON}`, 'WORKDIR /app', 'COPY main.py .', '☞CMD [«"python", ¦»"main.py"]'),
    },
    fails: /can't open file '\/app\/python'/,
  },
  {
    name: 'shell form after an entrypoint',
    files: { ...NODE_TASK, Dockerfile: nodeImage(DISTROLESS_NODE, '☞CMD «node main.js¦["main.js"]»') },
    fails: /Cannot find module '\/bin\/sh'/,
  },
  {
    name: 'a Compose command',
    files: {
      ...NODE_TASK,
      Dockerfile: nodeImage(DISTROLESS_NODE, 'CMD ["main.js"]'),
      ...compose('☞command: «node ¦»main.js'),
    },
  },
  {
    name: 'Kubernetes arguments',
    files: {
      ...NODE_TASK,
      Dockerfile: nodeImage(DISTROLESS_NODE, 'CMD ["main.js"]'),
      ...deployment('☞args: [«"node", ¦»"main.js"]'),
    },
  },
].map((pair) => ({ rule: 'doubled-entrypoint', fails: NO_MODULE_NAMED_NODE, ...pair }));

const execFormVariable = [
  {
    name: "an option, through the base's entrypoint script",
    files: {
      ...NODE_TASK,
      Dockerfile: nodeImage(
        'node:22-slim',
        'ENV HEAP=256',
        '☞CMD «["node", "--max-old-space-size=$HEAP", "main.js"]¦exec node --max-old-space-size=$HEAP main.js»',
      ),
    },
    fails: UNEXPANDED_HEAP,
  },
  {
    name: 'the file to run, on a base with no shell',
    files: { ...NODE_TASK, Dockerfile: nodeImage(DISTROLESS_NODE, 'ENV MAIN=main.js', '☞CMD ["«$MAIN¦main.js»"]') },
    fails: /Cannot find module '\/app\/\$MAIN'/,
  },
  {
    name: 'the program',
    files: {
      Dockerfile: lines(
        'FROM debian:13-slim',
        'ENV TOOLS=/bin',
        '☞ENTRYPOINT «["${TOOLS}/echo", "ready"]¦exec ${TOOLS}/echo ready»',
      ),
    },
    fails: /stat \$\{TOOLS\}\/echo: no such file or directory/,
  },
  {
    name: 'a Compose command that is a string',
    files: {
      ...NODE_TASK,
      Dockerfile: nodeImage('node:22-slim', 'ENV MAIN=main.js', 'CMD ["node", "main.js"]'),
      ...compose('☞command: «node $$MAIN¦sh -c "exec node $$MAIN"»'),
    },
    fails: /Cannot find module '\/app\/\$MAIN'/,
  },
].map((pair) => ({ rule: 'exec-form-variable', ...pair }));

export const COMMANDS = [...doubledEntrypoint, ...execFormVariable];
