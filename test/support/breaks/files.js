// Pairs in which a file is missing, kept from the builder, or saved in a way that cannot be read.
import { SAVED_AS } from '../encodings.js';
import { compose, lines, NODE_TASK } from './parts.js';

const START_SCRIPT = lines('FROM debian:13-slim', 'COPY --chmod=755 start.sh /start.sh', 'ENTRYPOINT ["/start.sh"]');
const NO_START_SCRIPT = /exec \/start.sh: no such file or directory/;
const SAY_READY = 'CMD ["echo", "ready"]';

const scriptCrlf = [
  { name: '#!/bin/sh', fails: NO_START_SCRIPT },
  { name: '#!/usr/bin/env bash', fails: /env: 'bash\\r': No such file or directory/ },
  { name: '#!/bin/sh -e', fails: /Illegal option -\r/ },
].map((pair) => ({
  rule: 'script-crlf',
  files: { 'start.sh': lines(`☞${pair.name}`, 'echo ready'), Dockerfile: START_SCRIPT },
  saved: { 'start.sh': SAVED_AS.CRLF },
  ...pair,
}));

const onDebian = (...rest) => ({ Dockerfile: lines('FROM debian:13-slim', ...rest) });

const heredocCrlf = [
  {
    name: 'RUN with set -e',
    files: onDebian('☞RUN <<END', 'set -e', 'mkdir /data', 'END', SAY_READY),
    fails: /set: Illegal option -/,
  },
  {
    name: 'RUN of one line',
    files: onDebian('☞RUN <<END', 'apt-get update', 'END', SAY_READY),
    fails: /Invalid operation update/,
  },
  {
    name: 'RUN with a #! line',
    files: onDebian('RUN <<END', '☞#!/bin/sh', 'mkdir /data', 'END', SAY_READY),
    fails: /\/dev\/pipes\/END: not found/,
  },
  {
    name: 'COPY of the start script',
    files: onDebian('COPY --chmod=755 <<END /start.sh', '☞#!/bin/sh', 'echo ready', 'END', 'ENTRYPOINT ["/start.sh"]'),
    fails: NO_START_SCRIPT,
  },
].map((pair) => ({ rule: 'heredoc-crlf', saved: { Dockerfile: SAVED_AS.CRLF }, ...pair }));

const copying = (...copies) => lines('FROM node:22-slim', 'WORKDIR /app', ...copies, 'CMD ["node", "main.js"]');
const notFound = (name) => new RegExp(`failed to calculate checksum of ref \\S+ "/${name}": not found`);

const copySourceMissing = [
  {
    name: 'a file that is not there',
    files: { ...NODE_TASK, Dockerfile: copying('☞COPY main.js «settings.js ¦»./') },
    fails: notFound('settings.js'),
  },
  {
    name: 'a name in the wrong case',
    files: { ...NODE_TASK, Dockerfile: copying('☞COPY «Main¦main».js main.js') },
    fails: notFound('Main.js'),
  },
  {
    name: 'a file outside the context that Compose names',
    files: {
      ...NODE_TASK,
      'docker/Dockerfile': copying('☞COPY main.js .'),
      'compose.yaml': lines(
        'services:',
        '  shop:',
        '    build: «docker¦{ context: ., dockerfile: docker/Dockerfile }»',
      ),
    },
    fails: notFound('main.js'),
  },
].map((pair) => ({ rule: 'copy-source-missing', ...pair }));

const unknownTarget = {
  rule: 'unknown-target',
  name: 'a stage that Compose misspells',
  files: {
    ...NODE_TASK,
    Dockerfile: lines('FROM node:22-slim AS production', 'COPY main.js .', 'CMD ["node", "main.js"]'),
    'compose.yaml': lines('services:', '  shop:', '    ☞build: { context: ., target: «prod¦production» }'),
  },
  fails: /target stage "?prod"? could not be found/,
};

const copySourceIgnored = [
  {
    name: 'a file',
    files: { ...NODE_TASK, '.dockerignore': lines('*.js', '«¦!main.js»'), Dockerfile: copying('☞COPY main.js .') },
    fails: notFound('main.js'),
  },
  {
    name: 'a folder',
    files: {
      'src/main.js': NODE_TASK['main.js'],
      '.dockerignore': lines('*', '«¦!src»'),
      Dockerfile: copying('☞COPY src .'),
    },
    fails: notFound('src'),
  },
  {
    name: "the Dockerfile's own ignore file, through Compose",
    files: {
      ...NODE_TASK,
      ...compose(),
      'Dockerfile.dockerignore': lines('«main.js¦notes.txt»'),
      Dockerfile: copying('☞COPY main.js .'),
    },
    fails: notFound('main.js'),
  },
].map((pair) => ({ rule: 'copy-source-ignored', ...pair }));

const ignoring = (...patterns) => ({
  '.dockerignore': lines(...patterns),
  'notes.txt': 'For the team only.\n',
  'main.js': "console.log(require('node:fs').existsSync('notes.txt') ? 'notes.txt was shipped' : 'ready');\n",
  Dockerfile: copying('COPY . .'),
});

const unreadableIgnoreFile = [
  {
    name: 'UTF-16 with no byte-order mark',
    files: ignoring('☞notes.txt'),
    saved: { '.dockerignore': SAVED_AS['UTF-16 LE without a mark'] },
    fails: /"exclude-patterns" contains value with non-printable ASCII/,
  },
  { name: 'an open bracket', files: ignoring('notes.txt', '☞*.py[co«¦]»'), fails: /syntax error in pattern/ },
  { name: 'a backslash at the end', files: ignoring('notes.txt', '☞bin«\\¦/»'), fails: /syntax error in pattern/ },
  { name: 'a lone !', files: ignoring('notes.txt', '☞!«¦main.js»'), fails: /illegal exclusion pattern: "!"/ },
].map((pair) => ({ rule: 'unreadable-ignore-file', ...pair }));

export const FILES = [
  unknownTarget,
  ...scriptCrlf,
  ...heredocCrlf,
  ...copySourceMissing,
  ...copySourceIgnored,
  ...unreadableIgnoreFile,
];
