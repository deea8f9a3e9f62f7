// Pairs in which a shell, an interpreter or a program is missing.
import {
  COPY_SHOP,
  compose,
  deployment,
  DISTROLESS_NODE,
  GO_TASK,
  goBuilder,
  INSTALL_CURL,
  lines,
  NO_SHELL,
  NODE_SERVER,
  NODE_TASK,
  nodeImage,
  notOnPath,
  START_SHOP,
  STATIC,
} from './parts.js';

const DISTROLESS_SERVER = { ...NODE_SERVER, Dockerfile: nodeImage(DISTROLESS_NODE, 'CMD ["main.js"]') };
const CURL_IN_TWIN = {
  ...NODE_SERVER,
  Dockerfile: nodeImage('node:22-slim', `«¦${INSTALL_CURL}»`, 'CMD ["node", "main.js"]'),
};
const CURL = '"curl", "-fsS", "http://localhost:8080/"';
const NODE_CHECK = '"/nodejs/bin/node", "check.js"';

const onStatic = (...rest) => ({ ...GO_TASK, Dockerfile: goBuilder() + lines(`FROM ${STATIC}`, COPY_SHOP, ...rest) });
const scriptOn = (base, ...rest) => lines(`FROM ${base}`, 'COPY --chmod=755 start.sh /start.sh', ...rest);

const noShell = [
  { name: 'RUN', files: onStatic('☞«RUN chmod +x /shop¦»', START_SHOP) },
  { name: 'ENTRYPOINT in shell form', files: onStatic('☞ENTRYPOINT «/shop¦["/shop"]»') },
  {
    name: 'CMD in shell form on scratch',
    files: { ...GO_TASK, Dockerfile: goBuilder() + lines('FROM scratch', COPY_SHOP, '☞CMD «/shop¦["/shop"]»') },
  },
  { name: 'sh -c', files: onStatic('☞ENTRYPOINT [«"sh", "-c", ¦»"/shop"]'), fails: notOnPath('sh') },
  {
    name: 'HEALTHCHECK in shell form',
    files: {
      ...NODE_SERVER,
      Dockerfile: nodeImage(
        DISTROLESS_NODE,
        `☞HEALTHCHECK --interval=1s CMD «/nodejs/bin/node check.js¦[${NODE_CHECK}]»`,
        'CMD ["main.js"]',
      ),
    },
  },
  {
    name: "Compose's CMD-SHELL",
    files: {
      ...DISTROLESS_SERVER,
      ...compose(
        'healthcheck:',
        `  ☞test: [«"CMD-SHELL", "/nodejs/bin/node check.js"¦"CMD", ${NODE_CHECK}»]`,
        '  interval: 1s',
      ),
    },
  },
  {
    name: 'a Compose health check that is a string',
    files: {
      ...DISTROLESS_SERVER,
      ...compose('healthcheck:', `  ☞test: «/nodejs/bin/node check.js¦["CMD", ${NODE_CHECK}]»`, '  interval: 1s'),
    },
  },
  {
    name: 'a preStop hook',
    files: {
      ...NODE_SERVER,
      Dockerfile: nodeImage(`«${DISTROLESS_NODE}¦node:22-slim»`, 'CMD [«¦"node", »"main.js"]'),
      ...deployment('lifecycle:', '  preStop:', '    exec:', '      ☞command: ["/bin/sh", "-c", "sleep 0"]'),
    },
  },
].map((pair) => ({ rule: 'no-shell', fails: NO_SHELL, ...pair }));

const missingInterpreter = [
  {
    name: '#!/bin/bash on Alpine',
    files: {
      'start.sh': lines('#!/bin/«bash¦sh»', 'echo ready'),
      Dockerfile: scriptOn('alpine:3.22', '☞ENTRYPOINT ["/start.sh"]'),
    },
  },
  {
    name: 'env bash on Alpine',
    files: {
      'start.sh': lines('#!/usr/bin/env bash', 'echo ready'),
      Dockerfile: scriptOn('alpine:3.22', '«¦RUN apk add --no-cache bash»', '☞CMD ["/start.sh"]'),
    },
    fails: /env: can't execute 'bash'/,
  },
  {
    name: '#!/bin/sh on distroless',
    files: {
      'start.sh': lines('#!/bin/sh', 'echo ready'),
      Dockerfile: scriptOn(`«${STATIC}¦debian:13-slim»`, '☞ENTRYPOINT ["/start.sh"]'),
    },
  },
].map((pair) => ({ rule: 'missing-interpreter', fails: /exec \/start.sh: no such file or directory/, ...pair }));

const missingProgram = [
  {
    name: 'the command',
    files: {
      'main.py': "print('ready')\n",
      Dockerfile: lines('FROM «debian:13-slim¦python:3.13-slim»', 'COPY main.py /', '☞CMD ["python3", "/main.py"]'),
    },
    fails: notOnPath('python3'),
  },
  {
    name: 'node, which is not on the PATH of distroless',
    files: { ...NODE_TASK, Dockerfile: nodeImage(DISTROLESS_NODE, '☞ENTRYPOINT ["«¦/nodejs/bin/»node", "main.js"]') },
    fails: notOnPath('node'),
  },
  {
    name: 'a start script',
    files: {
      'start.sh': lines('#!/bin/sh', 'set -e', '☞curl --version', 'echo ready'),
      Dockerfile: lines(
        'FROM node:22-slim',
        `«¦${INSTALL_CURL}»`,
        'COPY --chmod=755 start.sh /',
        'ENTRYPOINT ["/start.sh"]',
      ),
    },
    fails: /start.sh: 3: curl: not found/,
  },
  {
    name: 'HEALTHCHECK',
    files: {
      ...CURL_IN_TWIN,
      Dockerfile: `${CURL_IN_TWIN.Dockerfile}☞HEALTHCHECK --interval=1s CMD curl -fsS http://localhost:8080/ || exit 1\n`,
    },
    fails: /curl: not found/,
  },
  {
    name: 'a Compose health check',
    files: { ...CURL_IN_TWIN, ...compose('healthcheck:', `  ☞test: ["CMD", ${CURL}]`, '  interval: 1s') },
  },
  {
    name: 'a Compose command',
    files: {
      Dockerfile: lines('FROM alpine:3.22', 'CMD ["echo", "ready"]'),
      ...compose('☞command: «bash¦sh» -c "echo ready"'),
    },
    fails: notOnPath('bash'),
  },
  {
    name: 'a Kubernetes probe',
    files: { ...CURL_IN_TWIN, ...deployment('livenessProbe:', '  exec:', `    ☞command: [${CURL}]`) },
  },
  {
    name: 'a Kubernetes hook',
    files: {
      ...DISTROLESS_SERVER,
      ...deployment('lifecycle:', '  preStop:', '    exec:', `      ☞command: [«"sleep", "5"¦${NODE_CHECK}»]`),
    },
    fails: notOnPath('sleep'),
  },
  {
    name: 'a Kubernetes command',
    files: {
      ...NODE_TASK,
      Dockerfile: nodeImage(DISTROLESS_NODE, 'CMD ["main.js"]'),
      ...deployment('☞command: [«"npm", "start"¦"/nodejs/bin/node", "main.js"»]'),
    },
    fails: notOnPath('npm'),
  },
].map((pair) => ({ rule: 'missing-program', fails: notOnPath('curl'), ...pair }));

const wrongPackageManager = [
  {
    name: 'apt-get on Alpine',
    files: {
      ...NODE_TASK,
      Dockerfile: lines('FROM node:22-«alpine¦slim»', `☞${INSTALL_CURL}`, 'COPY main.js /', 'CMD ["node", "/main.js"]'),
    },
    fails: /apt-get: not found/,
  },
  {
    name: 'apk on Debian',
    files: {
      Dockerfile: lines(
        'FROM «debian:13-slim¦alpine:3.22»',
        '☞RUN apk add --no-cache bash',
        'CMD ["bash", "-c", "echo ready"]',
      ),
    },
    fails: /apk: not found/,
  },
].map((pair) => ({ rule: 'wrong-package-manager', ...pair }));

export const PROGRAMS = [...noShell, ...missingInterpreter, ...missingProgram, ...wrongPackageManager];
