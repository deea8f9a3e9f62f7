import { IMAGE_RULES } from '../../src/model/rules';
import { DOCKERFILE_RULES } from '../../src/probes/container/dockerfile/checks/rules';
import { describeRuleSamples } from '../support/rule-samples.js';

const staged = (...bodies) => bodies.map((body) => `FROM alpine:3.20\n${body}`);

const samples = {
  'dockerfile-syntax': {
    matches: [
      ...staged(
        '«COPPY» a b\nUSER app',
        '«ENV ALONE»',
        'COPY «--form=x» a b',
        '«COPY a»',
        '«SHELL bash»',
        '«HEALTHCHECK curl x»',
        '«RUN <<EOF»\nUSER app',
        '«ONBUILD FROM x»',
      ),
      '«RUN» a\nFROM alpine:3',
      '«FROM alpine:3 build»',
      'FROM «Alpine:3»',
      '«RUN a»',
    ],
    nearMisses: [
      ...staged(
        'COPY --link --chmod=755 a b',
        'RUN --mount=type=cache,target=/x a',
        'HEALTHCHECK NONE',
        'CMD []',
        'ONBUILD COPY . /app',
      ),
      '# syntax=example/other-frontend\nFROM alpine:3\nINCLUDE x',
      'FROM localhost:5000/a/b_c:1.0',
    ],
  },
  'malformed-exec-form': {
    matches: staged("CMD «['node', 'a.js']»", 'ENTRYPOINT «["node" "a.js"]»'),
    nearMisses: staged('CMD ["node"]', 'RUN [ -f a ] && b'),
  },
  'root-user': {
    matches: [
      ...staged('USER app\n«USER 0:0»', 'ARG U=root\n«USER $U»'),
      'FROM alpine:3 AS a\n«USER root»\nFROM a',
      '«FROM scratch»\nCMD ["/a"]',
      '«FROM node:22»',
    ],
    nearMisses: [
      ...staged('USER root\nUSER app', 'USER rooted', 'ARG U\nUSER $U'),
      'FROM postgres:17',
      'FROM alpine:3 AS a\nUSER root\nFROM alpine:3\nUSER app',
      'FROM scratch\nCOPY a /',
    ],
  },
  'unknown-user': {
    matches: ['«FROM registry.test/node:22»'],
    nearMisses: [
      'FROM node:22',
      'FROM node:22\nUSER node',
      'FROM gcr.io/distroless/static:nonroot',
      'FROM node:22 AS a\nUSER node\nFROM a',
    ],
  },
  'unpinned-base': {
    matches: ['FROM «node»', 'FROM «localhost:5000/node:latest»', 'ARG V=latest\nFROM «node:$V»'],
    nearMisses: [
      'FROM node:22',
      `FROM node@sha256:${'ab'.repeat(32)}`,
      'FROM scratch',
      'FROM node:22 AS base\nFROM base',
      'ARG V\nFROM node:$V',
    ],
  },
  'download-piped-to-shell': {
    matches: staged(
      'RUN echo 語😀 && «curl -fsSL "https://a.test/?a&b" \\\n  | sudo -E bash» -',
      'RUN <<EOF\nset -e\n«wget -qO- https://a.test | sh»\nEOF',
      'RUN «sh -c "$(curl -s https://a.test)"»',
    ),
    nearMisses: staged(
      'RUN curl https://a.test | sha256sum',
      'RUN curl https://a.test | tar xz',
      'RUN curl -o a https://a.test && cat b | sh',
      'RUN curl https://a.test | python3 -m json.tool',
      'RUN <<EOF\n# curl a | sh\nEOF',
    ),
  },
  'unknown-stage': {
    matches: ['FROM a:1 AS builder\nFROM b:1\nCOPY «--from=buidler» a b', 'FROM a:1\nCOPY «--from=3» a b'],
    nearMisses: [
      'FROM a:1 AS builder\nFROM b:1\nCOPY --from=Builder a b\nCOPY --from=nginx:1 a b\nCOPY --from=composer a b\nCOPY --from=0 a b',
    ],
  },
  'later-stage': {
    matches: [
      'FROM a:1\nCOPY «--from=last» a b\nFROM b:1 AS last',
      'FROM a:1 AS me\nRUN «--mount=type=bind,from=me» a',
    ],
    nearMisses: ['FROM a:1 AS first\nFROM b:1\nCOPY --from=first a b'],
  },
  'unused-stage': {
    matches: ['«FROM a:1»\nFROM b:1', '«FROM a:1 AS spare»\nFROM b:1'],
    nearMisses: [
      'FROM a:1 AS x\nFROM b:1\nRUN --mount=from=x,target=/x a',
      'FROM a:1 AS x-amd64\nFROM a:1 AS x-arm64\nFROM x-$TARGETARCH',
    ],
  },
  ConsistentInstructionCasing: { matches: staged('«run» a\n«Copy» a b'), nearMisses: ['from a:1\nrun a'] },
  DuplicateStageName: { matches: ['FROM a:1 AS x\nFROM b:1 AS «X»'], nearMisses: ['FROM a:1 AS x\nFROM b:1 AS y'] },
  ExposeInvalidFormat: { matches: staged('EXPOSE 80 «8080:80»'), nearMisses: staged('EXPOSE 80/tcp ${PORT:-80}') },
  ExposeProtoCasing: { matches: staged('EXPOSE «80/TCP»'), nearMisses: staged('EXPOSE 80/tcp $PORT') },
  FromAsCasing: { matches: ['FROM a:1 «as» x'], nearMisses: ['from a:1 as x'] },
  FromPlatformFlagConstDisallowed: {
    matches: ['FROM «--platform=linux/amd64» a:1'],
    nearMisses: ['FROM --platform=$BUILDPLATFORM a:1', 'FROM --platform=linux/amd64 a:1 AS build-amd64'],
  },
  InvalidDefaultArgInFrom: {
    matches: ['ARG TAG\nFROM «a:${TAG}»'],
    nearMisses: ['ARG TAG\nFROM a:${TAG:-1}', 'ARG VARIANT\nFROM a:1${VARIANT}', 'FROM a:$TARGETARCH'],
  },
  InvalidDefinitionDescription: {
    matches: ['# check=experimental=all\n# the builder\n«FROM a:1 AS build»'],
    nearMisses: [
      '# the builder\nFROM a:1 AS build',
      '# check=experimental=all\n# build compiles it\nFROM a:1 AS build',
    ],
  },
  JSONArgsRecommended: {
    matches: staged('«CMD node a.js»'),
    nearMisses: [
      ...staged(
        'CMD ["node"]',
        'SHELL ["bash", "-c"]\nCMD node a.js',
        '# check=skip=JSONArgsRecommended\nCMD node a.js',
      ),
      '# check=skip=all;error=true\nFROM a:1\nCMD node a.js',
    ],
  },
  LegacyKeyValueFormat: { matches: staged('ENV «A» 1'), nearMisses: staged('ENV A=1') },
  MaintainerDeprecated: { matches: staged('«MAINTAINER ops»'), nearMisses: staged('LABEL maintainer=ops') },
  MultipleInstructionsDisallowed: {
    matches: staged('«CMD ["a"]»\nCMD ["b"]'),
    nearMisses: staged('CMD ["a"]\nFROM b:1\nCMD ["b"]'),
  },
  NoEmptyContinuation: { matches: staged('RUN a «\\»\n\n  b'), nearMisses: staged('RUN a \\\n# note\n  b') },
  RedundantTargetPlatform: {
    matches: ['FROM «--platform=$TARGETPLATFORM» a:1'],
    nearMisses: ['FROM --platform=$BUILDPLATFORM a:1'],
  },
  ReservedStageName: { matches: ['FROM a:1 AS «context»'], nearMisses: ['FROM scratch AS out'] },
  SecretsUsedInArgOrEnv: {
    matches: staged('ENV A=1 «DB_PASSWORD=hunter2»', 'ARG «NPM_TOKEN»', 'ENV «API_KEY=$KEY»'),
    nearMisses: staged('ENV PASSWORD_FILE=/run/secrets/db GPG_KEY=A035C8C1 PUBLIC_KEY=x DB_PASSWORD="" USE_AUTH=true'),
  },
  StageNameCasing: { matches: ['FROM a:1 AS «Build»'], nearMisses: ['FROM a:1 AS build'] },
  UndefinedArgInFrom: {
    matches: ['ARG VERSION=1\nFROM «a:$VERISON»', 'FROM a:1\nARG V=1\nFROM «b:$V»'],
    nearMisses: ['ARG V=1\nFROM --platform=$BUILDPLATFORM a:$V', 'FROM a:${V:-1}'],
  },
  UndefinedVar: {
    matches: [
      'FROM scratch\nCOPY «$FILE» /',
      'ARG DIR=/a\nFROM a:1\nWORKDIR «$DIR»',
      ...staged('COPY «$FILE» /\nARG FILE', 'ENV APP_HOME=/a\nWORKDIR «$APP_HMOE»'),
    ],
    nearMisses: [
      ...staged('WORKDIR $GOPATH/src', 'ENV PATH=/a:$PATH LD_LIBRARY_PATH=/a:$LD_LIBRARY_PATH', 'RUN echo $ANY'),
      'FROM scratch AS a\nARG F\nFROM a\nCOPY $F /',
      'ARG NODE_VERSION=22\nFROM node:$NODE_VERSION\nLABEL v=$NODE_VERSION',
    ],
  },
  WorkdirRelativePath: {
    matches: staged('WORKDIR «app»\nWORKDIR src'),
    nearMisses: staged('WORKDIR /app\nWORKDIR src', 'WORKDIR $HOME', 'WORKDIR C:/app'),
  },
};

describe('Dockerfile findings', () => {
  describeRuleSamples({
    probe: 'dockerfile',
    ruleIds: [
      ...Object.keys(DOCKERFILE_RULES),
      ...Object.keys(IMAGE_RULES).filter((rule) => IMAGE_RULES[rule].isReportedForDockerfile),
    ],
    samples,
    fileNames: () => ['Dockerfile'],
  });
});
