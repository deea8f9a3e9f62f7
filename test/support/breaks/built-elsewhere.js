// Pairs in which what one stage builds lacks its C library, its runtime or its data in the next.
import { COPY_SHOP, DISTROLESS_PYTHON, goBuilder, goProgram, lines, START_SHOP, STATIC } from './parts.js';

const WITH_NET = goProgram(['net'], 'net.ResolveTCPAddr("tcp", "127.0.0.1:80")');
const WITH_USER = goProgram(['os/user'], 'user.Current()');

const binaryOn = (base, builder) => goBuilder(builder) + lines(`FROM ${base}`, `☞${COPY_SHOP}`, START_SHOP);

const nodeModule = ({ name, version, use }, builder, base) => ({
  'package.json': JSON.stringify({ name: 'shop', dependencies: { [name]: version } }),
  'main.js': lines(use, "console.log('ready');"),
  Dockerfile: lines(
    `FROM ${builder} AS build`,
    'WORKDIR /app',
    'COPY package.json .',
    // Optimising SQLite would take minutes.
    'ENV CFLAGS=-O0 CXXFLAGS=-O0',
    'RUN npm install',
    `FROM ${base}`,
    'WORKDIR /app',
    '☞COPY --from=build /app/node_modules node_modules',
    'COPY main.js .',
    'CMD ["node", "main.js"]',
  ),
});
const SHARP = { name: 'sharp', version: '0.33.5', use: "require('sharp');" };
const SQLITE = { name: 'better-sqlite3', version: '11.10.0', use: "require('better-sqlite3')(':memory:');" };

const libcMismatch = [
  {
    name: 'cgo on distroless static',
    files: { ...WITH_NET, Dockerfile: binaryOn(STATIC, { command: 'CGO_ENABLED=«1¦0» go build' }) },
  },
  {
    name: "Go's default cgo on scratch",
    files: { ...WITH_NET, Dockerfile: binaryOn('scratch', { command: '«¦CGO_ENABLED=0 »go build' }) },
  },
  {
    name: 'a glibc binary on Alpine',
    files: { ...WITH_USER, Dockerfile: binaryOn('«alpine:3.22¦debian:12-slim»', { command: 'go build' }) },
  },
  {
    name: 'a musl binary on Debian',
    files: {
      ...WITH_USER,
      Dockerfile: binaryOn('«debian:12-slim¦alpine:3.22»', {
        base: 'golang:alpine',
        before: ['RUN apk add --no-cache build-base'],
        command: 'CGO_ENABLED=1 go build',
      }),
    },
  },
  {
    name: 'a native module for glibc on Alpine',
    files: nodeModule(SHARP, 'node:22-«slim¦alpine»', 'node:22-alpine'),
    fails: /Could not load the "sharp" module using the linuxmusl-x64 runtime/,
  },
  {
    name: 'a native module for musl on Debian',
    files: nodeModule(SHARP, 'node:22-«alpine¦slim»', 'node:22-slim'),
    fails: /Could not load the "sharp" module using the linux-x64 runtime/,
  },
].map((pair) => ({ rule: 'libc-mismatch', fails: /exec \/shop: no such file or directory/, ...pair }));

const FLASK_APP = { 'requirements.txt': 'flask==3.0.3\n', 'main.py': lines('import flask', "print('ready')") };
const pythonBuilder = (...steps) => lines('FROM python:3.13-slim AS build', 'COPY requirements.txt .', ...steps);
const VENV_BUILDER = pythonBuilder('RUN python -m venv /venv && /venv/bin/pip install -r requirements.txt');
const venvOn = (base) => ({
  ...FLASK_APP,
  Dockerfile:
    VENV_BUILDER +
    lines(
      `FROM «${base}¦python:3.13-slim»`,
      '☞COPY --from=build /venv /venv',
      'COPY main.py /',
      'ENTRYPOINT ["/venv/bin/python", "/main.py"]',
    ),
});

const runtimeVersionMismatch = [
  {
    name: 'a venv on distroless',
    files: venvOn(DISTROLESS_PYTHON),
    fails: /stat \/venv\/bin\/python: no such file or directory/,
  },
  { name: 'a venv on another official Python', files: venvOn('python:3.11-slim-bookworm') },
  {
    name: 'site-packages',
    files: {
      ...FLASK_APP,
      Dockerfile:
        pythonBuilder('RUN pip install -r requirements.txt') +
        lines(
          'FROM python:«3.11-slim-bookworm¦3.13-slim»',
          '☞COPY --from=build /usr/local/lib/python3.13/site-packages /usr/local/lib/python3.13/site-packages',
          'COPY main.py /',
          'CMD ["python", "/main.py"]',
        ),
    },
  },
  {
    name: 'a native module of another Node',
    files: nodeModule(SQLITE, 'node:20', 'node:«22¦20»-slim'),
    fails: /NODE_MODULE_VERSION 115\. This version of Node.js requires\sNODE_MODULE_VERSION 127/,
  },
].map((pair) => ({ rule: 'runtime-version-mismatch', fails: /No module named 'flask'/, ...pair }));

const dataOn = (base, ...steps) => goBuilder() + lines(`☞FROM ${base}`, ...steps, COPY_SHOP, START_SHOP);
const FETCHES = goProgram(['net/http'], 'http.Get("https://rates.partner.test/today")');
const LOADS_ZONE = 'time.LoadLocation("Europe/Oslo")';
const UNKNOWN_AUTHORITY = /x509: certificate signed by unknown authority/;

const missingData = [
  {
    rule: 'missing-certificates',
    name: 'HTTPS on scratch',
    files: {
      ...FETCHES,
      Dockerfile: dataOn('scratch', '«¦COPY --from=build /etc/ssl/certs/ca-certificates.crt /etc/ssl/certs/»'),
    },
    fails: UNKNOWN_AUTHORITY,
  },
  {
    rule: 'missing-certificates',
    name: 'HTTPS on slim Debian',
    files: {
      ...FETCHES,
      Dockerfile: dataOn('debian:12-slim', '«¦RUN apt-get update && apt-get install -y ca-certificates»'),
    },
    fails: UNKNOWN_AUTHORITY,
  },
  {
    rule: 'missing-time-zones',
    name: 'a named zone on scratch',
    files: { ...goProgram(['time'], LOADS_ZONE), Dockerfile: dataOn(`«scratch¦${STATIC}»`) },
    fails: /unknown time zone Europe\/Oslo/,
  },
  {
    rule: 'missing-time-zones',
    name: 'a named zone on Alpine',
    files: { ...goProgram(['time', '_ "«embed¦time/tzdata»"'], LOADS_ZONE), Dockerfile: dataOn('alpine:3.22') },
    fails: /unknown time zone Europe\/Oslo/,
  },
  {
    rule: 'missing-tmp',
    name: 'a temporary file on scratch',
    files: { ...goProgram(['os'], 'os.CreateTemp("", "upload")'), Dockerfile: dataOn(`«scratch¦${STATIC}»`) },
    fails: /open \/tmp\/upload\d+: no such file or directory/,
  },
].map((pair) => ({ severity: 'medium', ...pair }));

export const BUILT_ELSEWHERE = [...libcMismatch, ...runtimeVersionMismatch, ...missingData];
