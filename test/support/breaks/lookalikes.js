// Repositories that look like a broken twin and work. None may get a high `breaks`.
import { SAVED_AS } from '../encodings.js';
import { COPY_SHOP, GO_TASK, goBuilder, goProgram, lines, START_SHOP, STATIC } from './parts.js';

const SAY_READY = 'CMD ["echo", "ready"]';
const onAlpine = (...rest) => lines('FROM alpine:3.22', ...rest);
const onScratch = (command) => goBuilder({ command }) + lines('FROM scratch', COPY_SHOP, START_SHOP);

export const LOOKALIKES = {
  'default cgo, in a program that uses none of it': { ...GO_TASK, Dockerfile: onScratch('go build') },
  'default cgo, with the netgo tag': {
    ...goProgram(['net'], 'net.ResolveTCPAddr("tcp", "127.0.0.1:80")'),
    Dockerfile: onScratch('go build -tags netgo'),
  },
  'a closed working folder that the program does not use': {
    ...GO_TASK,
    Dockerfile: goBuilder() + lines(`FROM ${STATIC}`, COPY_SHOP, 'USER 4100', START_SHOP),
  },
  // Podman refuses this one.
  '--chown with an unknown name': { 'a.txt': 'a', Dockerfile: onAlpine('COPY --chown=app:app a.txt /', SAY_READY) },
  'WORKDIR after an unknown user': { Dockerfile: onAlpine('USER app', 'WORKDIR /app', 'USER 4100', SAY_READY) },
  'a wildcard that matches nothing': { Dockerfile: onAlpine('COPY *.conf /etc/', SAY_READY) },
  'a folder whose files are all ignored': {
    'logs/today.log': '',
    '.dockerignore': 'logs/*\n',
    Dockerfile: onAlpine('COPY logs /logs', SAY_READY),
  },
  'a missing file in a stage that is not built': {
    Dockerfile: lines('FROM alpine:3.22 AS unused', 'COPY settings.ini /') + onAlpine(SAY_READY),
  },
  'a bad ignore pattern, with nothing to copy': { '.dockerignore': '[\n', Dockerfile: onAlpine(SAY_READY) },
  'an ignore file in UTF-8 with a mark': {
    'notes.txt': '',
    '.dockerignore': SAVED_AS['UTF-8 with a mark']('notes.txt\n'),
    Dockerfile: onAlpine('COPY . /app', 'CMD test ! -e /app/notes.txt && echo ready'),
  },
  'an ignore file in UTF-16 with a mark, which keeps nothing out': {
    'notes.txt': '',
    '.dockerignore': SAVED_AS['UTF-16 LE, as PowerShell writes it']('notes.txt\n'),
    Dockerfile: onAlpine('COPY . /app', 'CMD test -e /app/notes.txt && echo ready'),
  },
  'a bash script that is handed to sh': {
    'start.sh': lines('#!/bin/bash', 'echo ready'),
    Dockerfile: onAlpine('COPY start.sh /', 'CMD ["sh", "/start.sh"]'),
  },
  'a CRLF script that is handed to sh': {
    'start.sh': SAVED_AS.CRLF(lines('#!/bin/sh', 'echo ready')),
    Dockerfile: onAlpine('COPY start.sh /', 'CMD ["sh", "/start.sh"]'),
  },
  'a CRLF heredoc that only prints': {
    Dockerfile: SAVED_AS.CRLF(onAlpine('RUN <<END', 'echo building', 'END', SAY_READY)),
  },
  'a missing program in a script that goes on': {
    'start.sh': lines('#!/bin/sh', 'envsubst --version', 'echo ready'),
    Dockerfile: onAlpine('COPY --chmod=755 start.sh /', 'CMD ["/start.sh"]'),
  },
  'a variable in exec form that the entrypoint evaluates': {
    'start.sh': lines('#!/bin/sh', 'eval "$@"'),
    Dockerfile: onAlpine(
      'COPY --chmod=755 start.sh /',
      'ENV SAY=echo',
      'ENTRYPOINT ["/start.sh"]',
      'CMD ["$SAY", "ready"]',
    ),
  },
};
