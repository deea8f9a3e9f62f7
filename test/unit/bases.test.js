import assert from 'node:assert/strict';
import { originalName } from '../../src/formats/container/image-reference.ts';
import { FAMILIES, PARTS, wordsOf } from '../../src/model/base/catalogue.ts';
import lives from '../../src/model/base/data/end-of-life.json' with { type: 'json' };
import { describeBase, FACTS_DATE, maintainedTag, suggestBase, suppliedBy } from '../../src/model/base/index.ts';

const TODAY = '2026-12-21';
const DIGEST = `@sha256:${'a'.repeat(64)}`;
const DISTROLESS = 'gcr.io/distroless';
const DOTNET = 'mcr.microsoft.com/dotnet';

const pick = (base, expected) => Object.fromEntries(Object.keys(expected).map((key) => [key, base[key]]));
const assertFacts = (reference, expected) =>
  assert.deepEqual(pick(describeBase(reference), expected), expected, reference);
const endsOf = (reference) => describeBase(reference).endOfLife.map(({ subject, date }) => `${subject} ${date}`);

/** `+name` is there, `-name` is surely not, and of `?name` nothing can tell. */
function assertAnswers(question, table) {
  const signs = new Map([
    [true, '+'],
    [false, '-'],
    [null, '?'],
  ]);
  for (const [reference, expected] of Object.entries(table)) {
    const base = describeBase(reference);
    const names = wordsOf(expected).map((word) => word.slice(1));
    assert.equal(names.map((name) => signs.get(base[question](name)) + name).join(' '), expected, reference);
  }
}

describe('the base catalogue', () => {
  describe('names', () => {
    it('knows an official image through its mirrors', () => {
      const mirrors = [
        'docker.io/node',
        'index.docker.io/library/node',
        'library/node',
        'public.ecr.aws/docker/library/node',
        'mirror.gcr.io/node',
        'gitlab.corp.test:443/shop/dependency_proxy/containers/node',
        'harbor.corp.test/hub/library/node',
        'cache.corp.test/docker.io/node',
        'arm64v8/node',
      ];
      for (const name of mirrors) assert.equal(describeBase(`${name}:22`).family, 'node', name);
      assert.equal(originalName('cache.corp.test/gcr.io/distroless/static'), `${DISTROLESS}/static`);
    });

    it('does not guess at other registries, other publishers or broken references', () => {
      const strangers = ['registry.corp.test/node:22', 'acme/node', 'nodejs', 'node:${VERSION}', 'node:', '', 'Node'];
      for (const reference of [...strangers, 'constructor', 'node:22 AS build', 'gcrxio/distroless/static'])
        assert.equal(describeBase(reference), undefined, reference);
    });
  });

  describe('tags', () => {
    it('reads the system, its version and the line of the runtime', () => {
      const table = {
        'node:22.11-bookworm-slim': 'debian 12 glibc 22',
        [`node:jod-alpine3.21${DIGEST}`]: 'alpine 3.21 musl 22',
        'node:lts-alpine': 'alpine null musl null',
        'node:14': 'debian 10 glibc 14',
        'node:14.5.0': 'debian null glibc 14',
        'python:3-slim': 'debian null glibc null',
        'python:3.13.1-slim-trixie': 'debian 13 glibc 3.13',
        'golang:1.24rc1-nanoserver-ltsc2022': 'windows null null 1.24',
        'eclipse-temurin:8u392-b08-jre-jammy': 'ubuntu 22.04 glibc 8',
        'eclipse-temurin:21-jre-alpine-3.22': 'alpine 3.22 musl 21',
        'sapmachine:ubuntu-24.04': 'ubuntu 24.04 glibc null',
        'maven:3.9.6-amazoncorretto-17': 'amazonlinux null glibc 17',
        'denoland/deno:alpine-2.1.4': 'alpine null null 2.1',
        'hexpm/elixir:1.17.3-erlang-27.1-debian-bookworm-20240904-slim': 'debian 12 glibc 1.17',
        'buildpack-deps:22.04-curl': 'ubuntu 22.04 glibc undefined',
        'ubuntu:noble': 'ubuntu 24.04 glibc undefined',
        'alpine:20240606': 'alpine null musl undefined',
        'registry.access.redhat.com/ubi9/ubi-minimal:9.4': 'rhel 9 glibc undefined',
        'registry.access.redhat.com/ubi9/nodejs-20': 'rhel 9 glibc 20',
        'registry.access.redhat.com/ubi8/python-311:1-72': 'rhel 8 glibc 3.11',
        [`${DOTNET}/aspnet:8.0`]: 'debian 12 glibc 8',
        [`${DOTNET}/aspnet:10.0`]: 'ubuntu 24.04 glibc 10',
        [`${DISTROLESS}/nodejs22-debian13:nonroot`]: 'debian 13 glibc 22',
        [`${DISTROLESS}/python3-debian12`]: 'debian 12 glibc 3.11',
      };
      for (const [reference, expected] of Object.entries(table)) {
        const { os, osVersion, libc, runtime } = describeBase(reference);
        assert.equal(`${os} ${osVersion} ${libc} ${runtime?.version}`, expected, reference);
      }
    });

    it('knows a bare digest by its family only', () => {
      assertFacts(`node${DIGEST}`, { family: 'node', user: 'root', os: null, libc: null, endOfLife: [] });
      assertFacts(`${DISTROLESS}/static${DIGEST}`, { user: null, hasShell: null, entrypoint: null, isMinimal: true });
      assertAnswers('hasProgram', { [`node${DIGEST}`]: '+node ?curl ?bash ?apk ?apt-get' });
    });

    it('proves no absence under a word that it does not know', () => {
      assertAnswers('hasProgram', {
        'node:22-alpine-tools': '+sh ?curl',
        'cgr.dev/chainguard/python:latest-full': '?sh ?apk',
        'cgr.dev/corp.test/python:3.13': '+python ?sh ?curl',
      });
      assertFacts('node:22-alpine-rootless', { user: null });
    });
  });

  describe('contents', () => {
    it('knows the programs of bases that have a package manager, and denies only those that it watches', () => {
      assertAnswers('hasProgram', {
        'alpine:3.22': '+sh +wget +nc +adduser +apk -bash -/bin/bash -curl -useradd -apt-get ?pandoc ?/app/run',
        'debian:12-slim': '+bash +useradd +adduser +perl -curl -wget -ps -python3 -apk -yum ?/usr/bin/sh',
        'debian:13': '+useradd ?adduser',
        'ubuntu:24.04': '+ps -curl -sudo',
        'node:22': '+curl +git +python3 +make +yarn -pnpm -jq',
        'node:22-slim': '+npm -curl -git -python3 -openssl',
        'node:12-slim': '?curl',
        'node:26-alpine': '+npm -yarn',
        'python:3.13-slim': '+python +/usr/local/bin/python3 -/usr/bin/python3 -gcc -curl',
        'golang:1.26-alpine': '+go -git -gcc',
        'php:8.4-fpm-alpine': '+php-fpm +curl -composer -bash',
        'eclipse-temurin:21-jre': '+java +curl',
        'eclipse-temurin:25-jre': '+java ?curl',
        'nginx:alpine': '+curl +envsubst -bash',
        'nginx:alpine-slim': '+wget -curl',
        [`${DOTNET}/aspnet:8.0`]: '+dotnet -curl -wget',
        [`${DOTNET}/sdk:8.0`]: '+curl +git ?jq',
        'registry.access.redhat.com/ubi9/ubi-minimal': '+microdnf -dnf -yum -apt-get ?wget',
        'postgres:17': '+bash -apk ?curl',
        'python:3.13-windowsservercore': '?sh ?curl ?apk',
      });
    });

    it('denies any name or path on a base whose contents are all known', () => {
      assertAnswers('hasProgram', {
        scratch: '-sh -anything -/lib/ld.so ?/dev/init ?./app ?/app/../bin/sh',
        [`${DISTROLESS}/static`]: '-sh -/bin/sh -ls -/usr/bin/env -/app/run',
        [`${DISTROLESS}/base:debug`]: '+sh +/busybox/sh +wget -/bin/sh -curl',
        [`${DISTROLESS}/nodejs22`]: '+/nodejs/bin/node -node -npm',
        [`${DISTROLESS}/python3`]: '+python +python3 -pip -sh -/usr/local/bin/python',
        [`${DISTROLESS}/python3-debian11`]: '?sh',
        [`${DISTROLESS}/java21-debian13`]: '+java -sh ?/usr/lib/jvm/temurin-21-jre-amd64/bin/java',
        [`${DOTNET}/runtime:10.0-noble-chiseled`]: '+dotnet -sh',
        [`${DOTNET}/runtime-deps:10.0-noble-chiseled`]: '-dotnet',
      });
    });

    it('tells the -dev images of Chainguard and Docker from the others', () => {
      assertAnswers('hasProgram', {
        'cgr.dev/chainguard/python': '+python -sh -pip -apk',
        'cgr.dev/chainguard/python:latest-dev': '+sh +apk ?pip',
        'cgr.dev/chainguard/node': '+sh +npm -apk',
        'dhi.io/node:22': '+node -sh -npm -apt-get',
        'dhi.io/node:22-alpine3.23-dev': '+sh ?npm -apt-get',
      });
    });

    it('knows libraries', () => {
      assertAnswers('hasLibrary', {
        'node:22-bookworm-slim': '+libstdc++ -libssl -libpq ?libobscure',
        'node:22-trixie-slim': '+libssl',
        'node:22-slim': '?libssl',
        'node:22': '+libpq ?libvips',
        [`${DISTROLESS}/base-debian12`]: '+libssl -libz -libstdc++ -libobscure ?libnss_dns',
        [`${DISTROLESS}/cc-debian13`]: '+libz +libstdc++',
      });
    });

    it('knows accounts', () => {
      const table = [
        ['node:22-alpine', 'node', 1000],
        ['node:22', 'app', false],
        ['alpine:3.22', 'www-data', false],
        ['php:8.4-fpm-alpine', 'www-data', 82],
        ['ubuntu:24.04', 'ubuntu', 1000],
        ['ubuntu:22.04', 'ubuntu', false],
        ['ubuntu', 'ubuntu', null],
        [`${DOTNET}/aspnet:8.0`, 'app', 1654],
        [`${DOTNET}/aspnet:6.0`, 'app', false],
        [`${DISTROLESS}/static`, 'nonroot', 65532],
        ['scratch', 'root', false],
        ['postgres:17', 'app', null],
      ];
      for (const [reference, name, id] of table) assert.equal(describeBase(reference).userId(name), id, reference);
      assertAnswers('hasGroup', { 'alpine:3.22': '+www-data +nogroup -app', [`${DISTROLESS}/static`]: '-nogroup' });
    });

    it('knows how an image starts, and what data it has', () => {
      assertFacts('node:22', { entrypoint: ['docker-entrypoint.sh'], entrypointRunsArguments: true, cmd: ['node'] });
      assertFacts('node:10', { entrypoint: ['docker-entrypoint.sh'] });
      assertFacts('node:6', { entrypoint: [], entrypointRunsArguments: false });
      assertFacts('nginx:1.30', { kind: 'server', user: 'root', dropsRoot: true, ports: [80] });
      assertFacts('nginxinc/nginx-unprivileged', { user: '101', ports: [8080] });
      assertFacts(`${DISTROLESS}/java21:nonroot`, {
        entrypoint: ['/usr/bin/java', '-jar'],
        user: '65532',
        workdir: '/home/nonroot',
      });
      assertFacts('scratch', { hasCertificates: false, hasTimeZones: false, hasTmp: false, hasPasswd: false });
      assertFacts('debian:12', { hasCertificates: false, hasTimeZones: true });
      assertFacts('alpine', { hasCertificates: true, hasTimeZones: false });
      assertFacts('redis:8-alpine', { hasTimeZones: null });
      assertFacts(`${DOTNET}/aspnet:10.0-noble-chiseled`, { user: '1654', hasTimeZones: false, isMinimal: true });
      assertFacts(`${DOTNET}/aspnet:10.0-noble-chiseled-extra`, { hasTimeZones: true });
      assert.equal(describeBase(`${DOTNET}/aspnet:8.0`).env.APP_UID, '1654');
      assert.equal(describeBase(`${DOTNET}/aspnet:7.0`).env.APP_UID, undefined);
    });
  });

  describe('end of life', () => {
    it("gives the runtime's and the system's, earliest first", () => {
      assert.deepEqual(endsOf('node:14-buster'), ['Node 14 2023-04-30', 'Debian 10 2024-06-30']);
      assert.deepEqual(endsOf('node:14-alpine'), ['Node 14 2023-04-30', 'Alpine 3.17 2024-11-22']);
      assert.deepEqual(endsOf('python:3.12-alpine3.18'), ['Alpine 3.18 2025-05-09', 'Python 3.12 2028-10-31']);
      assert.equal(endsOf('openjdk:11-jre-slim')[0], 'The openjdk image 2022-08-19');
    });

    it('gives none to a tag that moves, or that is newer than the facts', () => {
      const moving = ['node', 'node:lts-alpine', 'python:3', 'golang:1', 'debian:stable', `${DISTROLESS}/static`];
      for (const reference of [...moving, 'node:40', 'python:3.30', 'alpine:3.40', `${DISTROLESS}/cc-debian15`])
        assert.deepEqual(endsOf(reference), [], reference);
      assertFacts('node:40-alpine3.40', { libc: 'musl', user: 'root', hasShell: true });
    });

    it('names the nearest maintained tag', () => {
      const table = {
        'node:14-buster': 'node:22-bookworm',
        [`docker.io/library/node:16.20.2-alpine3.18${DIGEST}`]: 'docker.io/library/node:22-alpine3.24',
        'node:hydrogen-bullseye-slim': 'node:22-bookworm-slim',
        'node:lts-buster': 'node:lts-bookworm',
        'python:3.8.10-slim-buster': 'python:3.11-slim-bookworm',
        'php:7.4-apache': 'php:8.3-apache',
        'eclipse-temurin:19-jre-focal': 'eclipse-temurin:21-jre-noble',
        'debian:10.13-slim': 'debian:12-slim',
        'ubuntu:focal-20230101': 'ubuntu:noble',
        [`${DOTNET}/aspnet:6.0-bullseye-slim`]: `${DOTNET}/aspnet:10.0`,
        [`${DISTROLESS}/static-debian11:debug`]: `${DISTROLESS}/static-debian13:debug`,
        [`${DISTROLESS}/nodejs20-debian12:nonroot`]: `${DISTROLESS}/nodejs22-debian13:nonroot`,
        'node:24': undefined,
        'centos:7': undefined,
        'maven:3.6-jdk-8-buster': undefined,
        'acme/node:14': undefined,
      };
      for (const [reference, tag] of Object.entries(table)) assert.equal(maintainedTag(reference, TODAY), tag);
      assert.equal(maintainedTag('node:14', '2040-01-01'), undefined);
    });
  });

  describe('suggestions', () => {
    const suggest = (language, version = null, more = {}) =>
      suggestBase({ language, version, libc: 'glibc', isStatic: false, today: TODAY, ...more });

    it('keeps the version of the runtime', () => {
      assert.deepEqual(suggest('node', '22'), { reference: `${DISTROLESS}/nodejs22-debian13:nonroot`, note: null });
      assert.equal(suggest('python', '3.13').reference, `${DISTROLESS}/python3-debian13:nonroot`);
      assert.equal(suggest('python', '3.12').reference, 'dhi.io/python:3.12-debian13');
      assert.equal(suggest('dotnet', '10.0').reference, `${DOTNET}/aspnet:10.0-noble-chiseled`);
    });

    it('says so when it cannot, and when the C library changes', () => {
      assert.match(suggest('node', '18').note, /No maintained minimal base has Node 18; this one has 22/);
      assert.match(suggest('node', '22', { today: '2027-05-01' }).reference, /nodejs24/);
      assert.match(suggest('python').note, /not fixed here; this base has 3\.13/);
      assert.match(suggest('node', '24', { libc: 'musl' }).note, /glibc, not musl/);
    });

    it('chooses by linkage for compiled programs', () => {
      assert.match(suggest('go', '1.26', { isStatic: true }).reference, /\/static-/);
      assert.match(suggest('go').reference, /\/base-/);
      assert.match(suggest('rust').reference, /\/cc-/);
    });

    it('has none for an unknown language, or a version beyond the facts', () => {
      assert.deepEqual([suggest('cobol'), suggest(null), suggest('node', '40')], [undefined, undefined, undefined]);
    });

    it('suggests only minimal bases that it knows, and that are maintained', () => {
      for (const language of wordsOf('node java python dotnet ruby php perl bun deno nginx go rust c')) {
        const lines = wordsOf(lives.tables[language]?.ends).map((pair) => pair.split('=')[0]);
        assert.ok(suggest(language), language);
        for (const { reference } of [null, ...lines].flatMap((line) => suggest(language, line) ?? [])) {
          const { isMinimal, endOfLife } = describeBase(reference);
          assert.ok(isMinimal && endOfLife.every(({ date }) => date >= TODAY), reference);
        }
      }
    });
  });

  describe('packages', () => {
    it('gives what a package brings, with its dependencies and recommendations', () => {
      const curl = suppliedBy('apt', 'curl=7.88.1-10');
      assert.ok(curl.programs.includes('curl') && curl.programs.includes('openssl') && !curl.programs.includes('wget'));
      assert.deepEqual([curl.hasCertificates, curl.hasTimeZones], [true, false]);
      assert.ok(suppliedBy('apt', 'netcat-openbsd').programs.includes('nc'));
      assert.ok(suppliedBy('apt', 'libpq-dev').libraries.includes('libpq'));
      assert.ok(suppliedBy('apk', 'gettext').programs.includes('envsubst'));
      assert.ok(suppliedBy('apk', 'nginx').users.includes('nginx'));
      assert.equal(suppliedBy('apk', 'tzdata').hasTimeZones, true);
    });

    it('says nothing of a package or a manager that it does not list', () => {
      assert.equal(suppliedBy('apt', 'constructor'), undefined);
      assert.equal(suppliedBy('dnf', 'curl'), undefined);
    });
  });

  describe('data', () => {
    const layers = [...FAMILIES.flatMap((family) => family.layers), ...Object.values(PARTS).flat()];

    it('refers only to parts and tables that exist, and uses every part', () => {
      const used = new Set(layers.flatMap(({ use }) => wordsOf(use)));
      assert.deepEqual([...used].sort(), Object.keys(PARTS).sort());
      for (const { family, life } of FAMILIES) assert.ok(life === undefined || life in lives.tables, family);
      assert.match(FACTS_DATE, /^\d{4}-\d\d-\d\d$/);
    });

    it('has no misspelt key, which would be ignored in silence', () => {
      const ofBase = Object.keys(describeBase('scratch'));
      const own = 'when use programs libraries users groups maybe lacks unlisted ends lists version runtimePath';
      const strays = layers.flatMap(Object.keys).filter((key) => ![...ofBase, ...wordsOf(own)].includes(key));
      assert.deepEqual(strays, []);
    });
  });
});
