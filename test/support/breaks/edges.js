// Repositories at the edge of what the rules can prove. Unlike the pairs, no engine runs these.
import { compose, COPY_SHOP, deployment, goBuilder, goProgram, lines, START_SHOP, STATIC } from './parts.js';

const ALPINE = 'FROM alpine:3.22';
const DEBIAN = 'FROM debian:bookworm-slim';
const NODE = 'FROM node:22-alpine';
const PYTHON = 'FROM python:3.12-slim';
const MINIMAL = `FROM ${STATIC}`;
const CURL = 'CMD ["curl", "--version"]';
const IDLE = 'CMD ["sleep", "9"]';
const APK_CURL = 'apk add --no-cache curl';

const image = (...texts) => ({ Dockerfile: lines(...texts) });
/** An image on Alpine that starts with this script. */
const script = (body, ...texts) => ({
  'start.sh': lines('#!/bin/sh', 'set -e', body),
  ...image(ALPINE, 'COPY *.sh /', 'ENTRYPOINT ["/start.sh"]', ...texts),
});
const goImage = (builder, ...texts) => ({
  ...goProgram(['net'], 'net.ResolveTCPAddr("tcp", "127.0.0.1:80")'),
  Dockerfile: goBuilder({ command: 'go build', ...builder }) + lines(...texts),
});
const ON_SCRATCH = ['FROM scratch', COPY_SHOP, START_SHOP];
const sharpImage = (...texts) => ({
  'package.json': JSON.stringify({ dependencies: { sharp: '0.33.5' } }),
  'main.js': "require('sharp');\n",
  ...image(
    'FROM node:22 AS build',
    'WORKDIR /app',
    'COPY . .',
    'RUN npm install',
    NODE,
    'WORKDIR /app',
    'COPY --from=build /app .',
    ...texts,
    'CMD ["node", "main.js"]',
  ),
});
const venvImage = (command, ...texts) =>
  image('FROM python:3.11-slim AS build', `RUN ${command}`, PYTHON, 'COPY --from=build /venv /venv', ...texts);

export const WORKING = {
  'a user for the reader to fill in': { ...image(ALPINE, IDLE), ...compose('user: UID:GID') },
  'nginx as the command of the official image': image('FROM nginx:1.27', 'CMD ["nginx", "-g", "daemon off;"]'),
  'busybox copied in as sh': image(MINIMAL, 'COPY --from=busybox:musl /bin/busybox /bin/sh', 'CMD echo ready'),
  "busybox's whole bin": image(MINIMAL, 'COPY --from=busybox:musl /bin/ /bin/', 'RUN mkdir /tmp/a', 'CMD sleep 9'),
  'two programs copied into bin': image('FROM scratch', 'COPY --from=busybox:musl /bin/sh /bin/ls /bin/', 'CMD ls'),
  'busybox that installs its links': image(
    'FROM scratch',
    'COPY --from=busybox:musl /bin/busybox /bin/',
    'RUN ["/bin/busybox", "--install", "/bin"]',
    'CMD sleep 9',
  ),
  'a link made in exec form': image(
    'FROM gcr.io/distroless/static-debian12:debug',
    'RUN ["/busybox/ln", "-s", "/busybox/sh", "/bin/sh"]',
    'CMD sleep 9',
  ),
  'a root file system from an archive': {
    'root.tar.gz': 'x',
    ...image('FROM scratch', 'ADD root.tar.gz /', 'USER app', 'CMD bash'),
  },
  'a whole stage copied to scratch': image(
    `${ALPINE} AS a`,
    `RUN ${APK_CURL} && adduser -D app`,
    'FROM scratch',
    'COPY --from=a / /',
    'USER app',
    'CMD curl -V',
  ),
  'a mounted shell': image(MINIMAL, 'RUN --mount=from=busybox:musl,src=/bin,dst=/bin mkdir /tmp/a'),
  'a named context': { ...image(ALPINE, 'COPY --from=tools / /', CURL) },
  'a stage chosen by an argument': image(
    'ARG KIND=full',
    `${ALPINE} AS bare`,
    'FROM bare AS full',
    `RUN ${APK_CURL}`,
    'FROM ${KIND}',
    CURL,
  ),
  'a stage for each platform': image(
    `${ALPINE} AS on-amd64`,
    `RUN ${APK_CURL}`,
    `${DEBIAN} AS on-arm64`,
    'FROM on-${TARGETARCH}',
    CURL,
  ),
  'an install in a branch': image(ALPINE, 'ARG FULL=1', `RUN if [ "$FULL" = 1 ]; then ${APK_CURL}; fi`, CURL),
  'packages in a variable': image(ALPINE, 'ARG TOOLS="bash curl"', 'RUN apk add $TOOLS', CURL),
  'packages from a file': {
    'tools.txt': 'curl',
    ...image(ALPINE, 'COPY tools.txt /', 'RUN apk add $(cat /tools.txt)', CURL),
  },
  'packages through xargs': image(DEBIAN, 'RUN apt-get update && echo curl | xargs apt-get install -y', CURL),
  'a package with a suite': image(
    DEBIAN,
    'RUN apt-get update && apt-get -qq -t bookworm install -y curl/bookworm',
    CURL,
  ),
  'a package after an upgrade': image(DEBIAN, 'RUN apt-get update && apt-get upgrade -y curl', CURL),
  'either package manager': image(ALPINE, `RUN (apt-get update && apt-get install -y curl) || ${APK_CURL}`, CURL),
  'a fallback that is a group': image(ALPINE, 'RUN { apt-get update; apt-get install -y curl; } || true', IDLE),
  'a failure that a later command hides': image(ALPINE, 'RUN apt-get update; exit 0', IDLE),
  'a failure that set +e lets pass': script('set +e\ncurl -V\nset -e\nsleep 9'),
  'a fallback before the last exit': script('curl -V || wget --help || exit 1'),
  'a fallback for a subshell that exits': script('(curl -V || exit 1) || echo no\nsleep 9'),
  'an exit that ends only a substitution': script('echo "$(curl -V || exit 1)"\nsleep 9'),
  'a function that is asked': script('up() { curl -V || exit 1; }\nif (up); then echo up; fi\nsleep 9'),
  'false as a fallback': script('set +e\ncurl -V || false\nsleep 9'),
  'exec in the background': script('exec curl -V &\nsleep 9'),
  'set -e in a subshell': image(ALPINE, 'RUN (set -e; true); curl -V; true', IDLE),
  'set -e in an earlier function': script('lenient() { set +e; }\nlenient\ncurl -V\nsleep 9'),
  'a guard with command -v': script('command -v curl >/dev/null && curl -V\nsleep 9'),
  'a guard that leaves': script('command -v curl || exit 0\ncurl -V'),
  'a guard that fails on purpose': script('if [ -z "$URL" ]; then sleep 9; exit 1; fi\nsleep 9'),
  'a function in a sourced file': { ...script('. /lib.sh\ncurl -V'), 'lib.sh': 'curl() { wget "$@"; }\n' },
  'a sourced file that starts the program': { ...script('. /lib.sh\ncurl -V'), 'lib.sh': 'exec sleep 9\n' },
  'a sourced file that turns set -e off': { ...script('. /lib.sh\ncurl -V\nsleep 9'), 'lib.sh': 'set +e\n' },
  "a sourced file that calls its caller's function": {
    ...script('log() { echo "$1"; }\n. /lib.sh\nsleep 9'),
    'lib.sh': 'log a\n',
  },
  'an alias': script('alias curl=wget\ncurl --help'),
  'a PATH that the script extends': script('mkdir /t; cp /bin/busybox /t/curl; PATH=/t:$PATH\ncurl'),
  'an install at the start': script(`${APK_CURL}\nexec "$@"`, CURL),
  'an install at the start, for the health check': script(`${APK_CURL}\nsleep 9`, 'HEALTHCHECK CMD curl -V'),
  'a command that is a mode': script('case "$1" in web) exec sleep 9;; esac\nexec "$@"', 'CMD ["web"]'),
  'a mode that is rewritten': script('if [ "$1" = web ]; then set -- sleep 9; fi\nexec "$@"', 'CMD ["web"]'),
  'arguments set with no dashes': script('set sleep "$@"\nexec "$@"', 'CMD ["9"]'),
  'a command that is a function': script('web() { sleep 9; }\n"$@"', 'CMD ["web"]'),
  'a program in a variable with a default': script('exec ${FETCH:-curl} --help', 'ENV FETCH=wget'),
  'a program that a branch chooses': script('F=curl\ncommand -v curl || F=wget\n$F --help'),
  'exec with a name': { ...script('exec -a shop sleep 9') },
  "bash's own words": image(
    DEBIAN,
    'SHELL ["/bin/bash", "-c"]',
    'RUN time ls && compgen -c && dirs && history -c && times',
    IDLE,
  ),
  'a last line that is never reached': script('while true; do sleep 9; done\ncurl -V'),
  'a linked name': image(DEBIAN, 'RUN ln -s /bin/dash /usr/local/bin/ash', 'CMD ["ash"]'),
  'a linked folder': image(ALPINE, 'RUN ln -s /bin /tools', 'CMD ["/tools/sleep", "9"]'),
  'a link to what comes later': image(
    ALPINE,
    'RUN mkdir /app && ln -s /opt/a /app/a',
    'COPY --from=busybox:musl /bin /opt/a',
    'CMD ["/app/a/sleep", "9"]',
  ),
  'a file that arrives through a link': image(
    ALPINE,
    'RUN ln -s /usr/local/bin /tools',
    'COPY --from=busybox:musl /bin/busybox /tools/curl',
    CURL,
  ),
  'a moved folder': {
    'run.sh': '#!/bin/sh\n',
    ...image(ALPINE, 'COPY run.sh /a/', 'RUN mv /a /b', 'CMD ["/b/run.sh"]'),
  },
  'a folder moved into another': {
    'run.sh': '#!/bin/sh\n',
    ...image(ALPINE, 'COPY run.sh /a/', 'RUN adduser -D b && mv /a/run.sh /home/b', 'CMD ["/home/b/run.sh"]'),
  },
  'an unpacked archive in a home folder': image(
    ALPINE,
    'RUN adduser -D b',
    'USER b',
    'RUN cp /bin/busybox ~/sleep',
    'CMD ["/home/b/sleep", "9"]',
  ),
  'a file written in a home folder': image(
    ALPINE,
    'RUN adduser -D b',
    'USER b',
    'RUN echo "#!/bin/sh" > ~/go.sh',
    'CMD ["/home/b/go.sh"]',
  ),
  'a download with a glued name': image(ALPINE, 'RUN wget -qO/usr/bin/curl https://files.test/curl', CURL),
  'two downloads in one command': image(
    ALPINE,
    `RUN ${APK_CURL} && curl -o /a https://files.test/a -o /usr/bin/gosu https://files.test/b`,
    'CMD ["gosu"]',
  ),
  'an installer piped to a shell': image(ALPINE, 'RUN wget -qO- https://files.test/i | sh', CURL),
  'an installer run by env': image(ALPINE, 'RUN env A=1 apk add curl', CURL),
  'a program from pip': image(PYTHON, 'RUN pip install dumb-init envsubst', 'ENTRYPOINT ["dumb-init", "--"]', IDLE),
  'an init from a requirements file': {
    'requirements.txt': 'dumb-init\n',
    ...image(
      PYTHON,
      'COPY requirements.txt .',
      'RUN pip install -r requirements.txt',
      'ENTRYPOINT ["dumb-init", "--"]',
      IDLE,
    ),
  },
  'a program from an npm dependency': {
    'package.json': '{"scripts":{"start":"envsubst"}}',
    ...image(NODE, 'WORKDIR /app', 'COPY . .', 'RUN npm i', 'CMD ["npm", "start"]'),
  },
  'a Go program named like a tool': {
    ...goProgram([]),
    ...image('FROM golang:alpine', 'COPY . .', 'RUN go install .', 'CMD ["shop"]'),
  },
  'a script renamed by a wildcard COPY': {
    'run-1.sh': '#!/bin/sh\n',
    ...image(ALPINE, 'COPY run-*.sh /run.sh', 'CMD ["/run.sh"]'),
  },
  'a relative WORKDIR': {
    'run.sh': '#!/bin/sh\n',
    ...image(ALPINE, 'WORKDIR /a', 'WORKDIR b', 'COPY run.sh .', 'CMD ["../b/run.sh"]'),
  },
  'an interpreter that sed replaces': {
    'run.sh': '#!/bin/bash\r\n',
    ...image(ALPINE, 'COPY run.sh /', "RUN sed -i -e 's/bash/sh/' -e 's/\\r//' /run.sh", 'CMD ["/run.sh"]'),
  },
  'line ends that a tool mends': {
    'run.sh': '#!/bin/sh\r\n',
    ...image(PYTHON, 'COPY run.sh /', 'RUN python -m fix_line_ends /run.sh', 'CMD ["/run.sh"]'),
  },
  'a script that a COPY replaces': {
    'run.sh': '#!/bin/bash\n',
    'alpine/run.sh': '#!/bin/sh\n',
    ...image(ALPINE, 'COPY run.sh /', 'COPY alpine/ /', 'CMD ["/run.sh"]'),
  },
  'a script that a later source replaces': {
    'a/run.sh': '#!/bin/bash\n',
    'b/run.sh': '#!/bin/sh\n',
    ...image(ALPINE, 'COPY a b /', 'CMD ["/run.sh"]'),
  },
  'a script that a COPY excludes': {
    'run.sh': '#!/bin/bash\n',
    'sh/run.sh': '#!/bin/sh\n',
    ...image(ALPINE, 'COPY sh/run.sh /', 'COPY --exclude=run.sh . /', 'CMD ["/run.sh"]'),
  },
  'env with a split string': {
    'run.sh': '#!/usr/bin/env -S -u HOME sh -e\ntrue\n',
    ...image(DEBIAN, 'COPY run.sh /', 'CMD ["/run.sh"]'),
  },
  'env with a long option': image(DEBIAN, 'CMD ["env", "--chdir", "/usr", "bin/sleep", "9"]'),
  'env that changes folder': image(DEBIAN, 'CMD ["env", "-C", "/usr", "bin/sleep", "9"]'),
  'timeout with a long option': image(DEBIAN, 'CMD ["timeout", "--signal", "KILL", "9", "sleep", "1"]'),
  'chroot to another root': image(
    `${ALPINE} AS a`,
    `RUN ${APK_CURL}`,
    DEBIAN,
    'COPY --from=a / /jail',
    'CMD ["chroot", "/jail", "curl"]',
  ),
  'a user appended to passwd': image(ALPINE, 'RUN echo "app:x:7:7::/:" >> /etc/passwd', 'USER app', IDLE),
  'a passwd from a heredoc': image(MINIMAL, 'COPY <<END /etc/passwd', 'app:x:7:7::/:', 'END', 'USER app'),
  'a renamed user': image(NODE, 'RUN apk add shadow && usermod -l app node', 'USER app', IDLE),
  'a user in a variable': image(ALPINE, 'ARG NAME=app', 'RUN adduser -D "$NAME"', 'USER $NAME:$NAME', IDLE),
  "a system user's group": image(ALPINE, 'RUN adduser -S app', 'USER app:nogroup', IDLE),
  'a user that a package brings': image(ALPINE, 'RUN apk add nginx', 'USER nginx:www-data', IDLE),
  'a group that a package brings': image(DEBIAN, 'RUN apt-get install -y postgresql', 'USER postgres:ssl-cert', IDLE),
  'cgo off through go env': goImage({ before: ['RUN go env -w CGO_ENABLED=0'] }, ...ON_SCRATCH),
  'cgo off through export': goImage({ command: 'export CGO_ENABLED=0 && go build' }, ...ON_SCRATCH),
  'cgo off through env': goImage({ command: 'env CGO_ENABLED=0 go build' }, ...ON_SCRATCH),
  'cgo off through an argument': goImage({ before: ['ARG CGO_ENABLED=0'] }, ...ON_SCRATCH),
  'cgo off, exported later': goImage({ command: 'CGO_ENABLED=0; export CGO_ENABLED; go build' }, ...ON_SCRATCH),
  'cgo off in a sourced file': goImage(
    { before: ['RUN echo export CGO_ENABLED=0 > /b.env'], command: '. /b.env && go build' },
    ...ON_SCRATCH,
  ),
  'a build in each branch': goImage(
    { command: 'if [ -z "$DEV" ]; then CGO_ENABLED=0 go build -o /out/shop .; exit; fi; go build' },
    ...ON_SCRATCH,
  ),
  'libraries that ldd lists': goImage(
    { before: ['RUN mkdir /deps && ldd /bin/ls | xargs -I{} cp --parents {} /deps'] },
    ...ON_SCRATCH,
    'COPY --from=build /deps /',
  ),
  'library folders of the builder': goImage(
    {},
    ...ON_SCRATCH,
    'COPY --from=build /lib /lib',
    'COPY --from=build /lib64 /lib64',
  ),
  'a folder of Go tools beside a packaged server': goImage(
    { command: 'go install . && go build' },
    ALPINE,
    'RUN apk add nginx',
    'COPY --from=build /go/bin/ /usr/local/bin/',
    'CMD ["nginx"]',
  ),
  'a variable in a log format': image(
    PYTHON,
    'RUN pip install gunicorn',
    'CMD ["gunicorn", "--bind=:80", "--access-logformat=${X}", "app"]',
  ),
  'a CRLF heredoc that bash goes on with': {
    Dockerfile: lines(DEBIAN, 'SHELL ["/bin/bash", "-c"]', 'RUN <<END', 'set -e', 'echo hi', 'END', IDLE).replaceAll(
      '\n',
      '\r\n',
    ),
  },
  'a linked loader': goImage(
    {},
    ALPINE,
    'RUN mkdir /lib64 && ln -s /lib/libc.musl-x86_64.so.1 /lib64/ld-linux-x86-64.so.2',
    COPY_SHOP,
    START_SHOP,
  ),
  'node_modules installed again': sharpImage('RUN rm -rf node_modules && npm install'),
  'node_modules that a script rebuilds': sharpImage('RUN npm run rebuild-native'),
  'node_modules that pnpm installs from elsewhere': sharpImage('WORKDIR /', 'RUN npm --prefix /app ci', 'WORKDIR /app'),
  'a venv that is upgraded': venvImage(
    'python -m venv /venv',
    'RUN python -m venv --upgrade /venv',
    'CMD ["/venv/bin/python", "-V"]',
  ),
  'a venv with a prompt': venvImage('python -m venv --prompt venv /other && mkdir /venv', 'CMD ["python", "-V"]'),
  'an empty venv on the PATH, and a system program': venvImage(
    'python -m venv /venv',
    'ENV PATH=/venv/bin:$PATH',
    'CMD ["tail", "-f", "/dev/null"]',
  ),
  'a mounted program': { ...image(ALPINE, 'CMD ["/app/run.sh"]'), ...compose('volumes: [".:/app"]') },
  'a Compose command with an unset variable': { ...image(ALPINE), ...compose('command: ${START} 9') },
  'a Compose entrypoint that is emptied': {
    ...image(ALPINE, 'ENTRYPOINT ["curl"]'),
    ...compose('entrypoint: []', 'command: sleep 9'),
  },
  'a Compose health check that is off': {
    ...image(ALPINE, 'HEALTHCHECK CMD curl -V', IDLE),
    ...compose('healthcheck: { disable: true }'),
  },
  "Compose's own init": {
    ...image(ALPINE),
    ...compose('init: true', 'entrypoint: ["/sbin/docker-init", "--", "sleep", "9"]'),
  },
  'a Kubernetes variable': {
    ...image(ALPINE),
    ...deployment('command: ["$(TOOL)", "$(TIME)"]', 'env: [{ name: TOOL, value: sleep }, { name: TIME, value: "9" }]'),
  },
  'a variable for a shell behind an init': image(
    ALPINE,
    'RUN apk add tini',
    'ENTRYPOINT ["tini", "--", "sh", "-c"]',
    'CMD ["$START"]',
  ),
  'a variable that is the whole script': image(ALPINE, 'CMD ["sh", "-c", "$START"]'),
  'a variable in a script for node': image(NODE, 'CMD ["node", "--eval=console.log(`${HOME}`)"]'),
  "a script for node's entrypoint": { 'main.js': '', ...image(NODE, 'COPY main.js .', 'CMD ["main.js"]') },
  'a script with no ending for node': { serve: '', ...image(NODE, 'CMD ["--version"]') },
  'shell form behind an entrypoint that is a shell': image(ALPINE, 'ENTRYPOINT ["/bin/sh", "-c"]', 'CMD ["sleep 9"]'),
  'a script that a branch replaces': {
    'run.sh': '#!/bin/sh\n',
    'dev.sh': '#!/bin/bash\n',
    ...image(ALPINE, 'COPY *.sh /', 'RUN if [ -n "$DEV" ]; then cp /dev.sh /run.sh; fi', 'CMD ["/run.sh"]'),
  },
  'a default that a deployment overrides': {
    ...image(ALPINE, 'ENV TOOL=curl', 'CMD $TOOL --help'),
    ...compose('environment: [TOOL=wget]'),
  },
  'a default that an env file overrides': {
    'a.env': 'TOOL=wget',
    ...image(ALPINE, 'ENV TOOL=curl', 'CMD $TOOL --help'),
    ...compose('env_file: a.env'),
  },
  'a variable that a sourced file sets': {
    ...script('. /lib.sh\n$TOOL --help', 'ENV TOOL=/usr/bin/curl'),
    'lib.sh': 'TOOL=wget\n',
  },
  'a path after a sourced file that starts the program': {
    ...script('. /lib.sh\n/bin/bash'),
    'lib.sh': 'exec sleep 9\n',
  },
  'a health check with a second choice': image(
    ALPINE,
    'HEALTHCHECK CMD curl -f localhost || wget -q localhost || exit 1',
    IDLE,
  ),
  'a loop that gives up': script('until curl -V; do n=$((n+1)); [ $n -gt 3 ] && break; done\nsleep 9'),
  'a tool that installs system packages': image(NODE, 'RUN npx playwright install --with-deps', CURL),
  'a user from an ONBUILD line': image(`${ALPINE} AS a`, 'ONBUILD RUN adduser -D app', 'FROM a', 'USER app', IDLE),
  'a user that sed renames': image(NODE, "RUN sed -i 's/node/app/' /etc/passwd /etc/group", 'USER app:app', IDLE),
  'a user that sed renames with a glued script': image(
    NODE,
    'RUN sed -i --expression=/node/s/node/app/ /etc/passwd /etc/group',
    'USER app',
    IDLE,
  ),
  'an etc folder from the builder': image(
    `${ALPINE} AS a`,
    'RUN adduser -D app',
    'FROM scratch',
    'COPY --from=a /etc /etc',
    'COPY --from=a /bin/busybox /',
    'USER app',
    'CMD ["/busybox"]',
  ),
  'a passwd by a pattern': image(
    `${ALPINE} AS a`,
    'RUN adduser -D app',
    MINIMAL,
    'COPY --from=a /etc/passw[d] /etc/',
    'USER app',
  ),
  'a root folder that the builder lays out': image(
    `${ALPINE} AS a`,
    'RUN mkdir -p /out/etc && adduser -D app && cp /etc/passwd /etc/group /out/etc/',
    MINIMAL,
    'COPY --from=a /out /',
    'USER app',
  ),
  'packages installed into another root': image(
    `${ALPINE} AS a`,
    'RUN apk add --root /out --initdb curl',
    'FROM scratch',
    'COPY --from=a /out /',
    CURL,
  ),
  'a local package': { 'tool.deb': 'x', ...image(DEBIAN, 'COPY tool.deb /', 'RUN apt-get install -y /tool.deb', CURL) },
  'a program that a package depends on': image(ALPINE, 'RUN apk add postgresql', 'CMD ["bash"]'),
  'a static C program through a linker flag': {
    'a.c': '',
    ...image('FROM gcc:14 AS build', 'COPY a.c .', 'RUN gcc -Wl,-static -o /out/shop a.c', ...ON_SCRATCH),
  },
  'a binary that is patched': goImage(
    {},
    'FROM build AS b',
    'RUN staticx /out/shop /out/shop',
    'FROM scratch',
    'COPY --from=b /out/shop /shop',
    START_SHOP,
  ),
  'a whole Python from the builder': image(
    'FROM python:3.11-slim AS build',
    'RUN python -m venv /venv',
    PYTHON,
    'COPY --from=build /usr/local /usr/local',
    'COPY --from=build /venv /venv',
    'CMD ["/venv/bin/python"]',
  ),
  'a source that a host build makes': image(ALPINE, 'COPY build/libs/shop.jar /', IDLE),
};

/** Each gives the rule of its one high finding. */
export const BROKEN = {
  'nginx again, on a base whose entrypoint is nginx': [
    'doubled-entrypoint',
    image('FROM cgr.dev/chainguard/nginx', 'CMD ["nginx", "-g", "daemon off;"]'),
  ],
  'a program after an unrelated install': [
    'missing-program',
    image(DEBIAN, 'RUN apt-get update && apt-get install -y ca-certificates', CURL),
  ],
  'a health check after pip': [
    'missing-program',
    image(PYTHON, 'RUN pip install flask', 'HEALTHCHECK CMD curl -f localhost || exit 1', IDLE),
  ],
  'a health check after npm': [
    'missing-program',
    {
      'package.json': '{}',
      ...image(
        NODE,
        'WORKDIR /app',
        'COPY . .',
        'RUN npm ci && npm run build',
        'HEALTHCHECK CMD curl -f localhost || exit 1',
        IDLE,
      ),
    },
  ],
  'a program of another stage': ['missing-program', image(`${ALPINE} AS a`, `RUN ${APK_CURL}`, ALPINE, CURL)],
  'a program behind an init': ['missing-program', image(ALPINE, 'RUN apk add tini', 'ENTRYPOINT ["tini", "--"]', CURL)],
  'a program behind env': ['missing-program', image(ALPINE, 'CMD ["env", "A=1", "curl"]')],
  'a program in a function': ['missing-program', script('main() { curl -V; }\nmain')],
  'a program after a guard that fails': ['missing-program', script('[ -n "$URL" ] || exit 1\ncurl -V')],
  'a program that exits the script': ['missing-program', script('set +e\ncurl -V || exit 1\nsleep 9')],
  'a script in the wrong folder': [
    'missing-program',
    { 'run.sh': '#!/bin/sh\n', ...image(ALPINE, 'WORKDIR /app', 'COPY run.sh .', 'CMD ["/run.sh"]') },
  ],
  'useradd on Alpine': ['missing-program', image(ALPINE, 'RUN useradd app', IDLE)],
  'a hook': [
    'missing-program',
    { ...image(ALPINE, IDLE), ...deployment('lifecycle: { preStop: { exec: { command: [bash, -c, "sleep 5"] } } }') },
  ],
  'bash for a script on Alpine': [
    'missing-interpreter',
    {
      'run.sh': '#!/usr/bin/env bash\n',
      ...image(NODE, 'WORKDIR /app', 'COPY . .', 'RUN npm ci && chmod +x run.sh', 'CMD ["./run.sh"]'),
    },
  ],
  'a CRLF script after pip': [
    'script-crlf',
    {
      'run.sh': '#!/bin/sh\r\n',
      ...image(
        PYTHON,
        'WORKDIR /app',
        'COPY . .',
        'RUN pip install flask && chmod +x run.sh',
        'ENTRYPOINT ["./run.sh"]',
      ),
    },
  ],
  'a Compose health check': [
    'missing-program',
    {
      ...image(PYTHON, 'WORKDIR /app', 'COPY . .', 'CMD ["python", "a.py"]'),
      ...compose('healthcheck: { test: [CMD, curl, localhost] }'),
    },
  ],
  'a health check beside a start script': [
    'missing-program',
    script('echo a > /etc/a.conf\nexec /shop', 'HEALTHCHECK CMD curl -V'),
  ],
  'a wait for a database': [
    'missing-program',
    {
      'run.sh': '#!/bin/sh\nwhile ! nc -z db 5432; do sleep 1; done\nexec "$@"\n',
      ...image(PYTHON, 'COPY run.sh /', 'ENTRYPOINT ["/run.sh"]', IDLE),
    },
  ],
  'RUN on a minimal base': ['no-shell', image(MINIMAL, 'RUN chmod +x /shop')],
  'npm on a minimal base': [
    'doubled-entrypoint',
    image('FROM gcr.io/distroless/nodejs22-debian12', 'CMD ["npm", "start"]'),
  ],
  'node_modules that are only pruned': ['libc-mismatch', sharpImage('RUN npm prune --omit=dev')],
  'packages for another Python': [
    'runtime-version-mismatch',
    image(
      'FROM python:3.11-slim AS build',
      'RUN pip install --prefix=/out flask',
      PYTHON,
      'COPY --from=build /out /usr/local',
      'CMD ["python", "a.py"]',
    ),
  ],
  'apk on Debian': ['wrong-package-manager', image(PYTHON, `RUN ${APK_CURL}`, IDLE)],
  'apt in a chain': [
    'wrong-package-manager',
    image(NODE, 'RUN set -eux; apt-get update; apt-get install -y curl', IDLE),
  ],
  'a user made in another stage': [
    'missing-user',
    image(`${ALPINE} AS a`, 'RUN adduser -D app', ALPINE, 'USER app', IDLE),
  ],
  'a user with only a group': ['missing-user', image(ALPINE, 'RUN addgroup app', 'USER app', IDLE)],
  'cgo on Alpine': ['libc-mismatch', goImage({}, ALPINE, 'RUN apk add ca-certificates', COPY_SHOP, START_SHOP)],
  'cgo turned on by env': [
    'libc-mismatch',
    goImage({ before: ['ENV CGO_ENABLED=0'], command: 'env CGO_ENABLED=1 go build' }, ...ON_SCRATCH),
  ],
  'sharp for glibc': ['libc-mismatch', sharpImage()],
  'a venv for another Python': [
    'runtime-version-mismatch',
    venvImage(
      'python -m venv /venv && /venv/bin/pip install gunicorn',
      'ENV PATH=/venv/bin:$PATH',
      'CMD ["gunicorn", "app"]',
    ),
  ],
  'a variable for a jar': [
    'exec-form-variable',
    image('FROM eclipse-temurin:21-jre', 'ENTRYPOINT ["java", "$JAVA_OPTS", "-jar", "/a.jar"]'),
  ],
};

const repeated = (count, text) => Array.from({ length: count }, (_, index) => text(index));

/** Inputs whose cost would explode if any part were followed without a limit. */
export const VAST = {
  'stages that each copy the last two': image(
    `${ALPINE} AS s0`,
    `${ALPINE} AS s1`,
    ...repeated(500, (n) => `${ALPINE} AS s${n + 2}\nCOPY --from=s${n} / /\nCOPY --from=s${n + 1} / /`),
    CURL,
  ),
  'stages that mount themselves': image(
    `${ALPINE} AS a`,
    ...repeated(40, (n) => `FROM a AS a${n}\nRUN --mount=from=a,target=/ cp /bin/a /bin/b`),
    IDLE,
  ),
  'many RUN lines': image(ALPINE, ...repeated(600, (n) => `RUN mkdir /a${n} && cp /a /b${n}`), IDLE),
  'a script that calls and sources itself': script(repeated(20, () => '. /start.sh\n/start.sh').join('\n')),
  'a script that only sources itself': script(repeated(30, () => '. /start.sh').join('\n')),
  'a variable that doubles': script(`A=a\n${repeated(60, () => 'export A=$A$A').join('\n')}\n/start.sh`),
};
