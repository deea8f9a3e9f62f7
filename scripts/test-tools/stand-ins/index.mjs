// Builds the stand-in bases once, and saves them in one archive that `docker load` and `podman load` read.
import { execFileSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { cpSync, mkdirSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { PrivateDocker } from '../docker.mjs';
import { toolsDir } from '../locations.mjs';
import { fetchMaterials } from './materials.mjs';

/** The public names of the Dockerfile's stages. Go is the machine's own, so its tags name no version. */
const OFFICIAL = {
  bookworm: ['debian:bookworm-slim', 'debian:12-slim'],
  trixie: ['debian:trixie-slim', 'debian:13-slim'],
  alpine: ['alpine:3.22'],
  'node-20': ['node:20'],
  'node-20-slim': ['node:20-slim'],
  'node-22-slim': ['node:22-slim'],
  'node-22-alpine': ['node:22-alpine'],
  'python-3-11': ['python:3.11-slim-bookworm'],
  'python-3-13': ['python:3.13-slim'],
  golang: ['golang:bookworm'],
  'golang-alpine': ['golang:alpine'],
};
const DISTROLESS = [
  ...['static-debian12', 'base-debian12', 'cc-debian12', 'python3-debian12'],
  ...['static-debian13', 'base-debian13', 'cc-debian13', 'nodejs22-debian13'],
];

function digestOfRecipes() {
  const files = readdirSync(import.meta.dirname, { recursive: true })
    .map((name) => path.join(import.meta.dirname, name))
    .filter((file) => statSync(file).isFile());
  const hash = createHash('sha256');
  for (const file of files.sort()) hash.update(readFileSync(file));
  return hash.digest('hex').slice(0, 12);
}

/** Named after this folder's content, so that an edit here builds them again. */
export const standInsFolder = path.join(toolsDir, `stand-ins-${digestOfRecipes()}`);
export const standInsArchive = path.join(standInsFolder, 'images.tar');

/** The stand-ins that have certificates trust a server with this name and the key in this folder. */
export const TRUSTED_HOST = 'rates.partner.test';
export const tlsFolder = path.join(standInsFolder, 'tls');

function makeCertificate() {
  mkdirSync(tlsFolder);
  const subject = ['-subj', `/CN=${TRUSTED_HOST}`, '-addext', `subjectAltName=DNS:${TRUSTED_HOST}`];
  const files = ['-keyout', 'key.pem', '-out', 'certificate.pem'];
  execFileSync('openssl', ['req', '-x509', '-newkey', 'rsa:2048', '-noenc', '-days', '3650', ...subject, ...files], {
    cwd: tlsFolder,
    stdio: 'pipe',
  });
}

async function buildAll(docker, context) {
  const names = [];
  async function build(tags, ...options) {
    console.log(`Building the stand-in for ${tags.join(', ')}`);
    await docker.run(['build', '--network=none', ...tags.map((tag) => `--tag=${tag}`), ...options]);
    names.push(...tags);
  }
  for (const [stage, tags] of Object.entries(OFFICIAL)) await build(tags, `--target=${stage}`, context);
  const nonroot = path.join(context, 'nonroot');
  mkdirSync(nonroot);
  for (const stage of DISTROLESS) {
    const name = `gcr.io/distroless/${stage}`;
    await build([`${name}:latest`], `--target=${stage}`, context);
    writeFileSync(path.join(nonroot, 'Dockerfile'), `FROM ${name}\nUSER 65532\nWORKDIR /home/nonroot\n`);
    await build([`${name}:nonroot`], nonroot);
  }
  return names;
}

export async function installStandIns() {
  const context = path.join(standInsFolder, 'context');
  fetchMaterials(context, path.join(standInsFolder, 'scratch'));
  makeCertificate();
  cpSync(tlsFolder, path.join(context, 'tls'), { recursive: true });
  cpSync(import.meta.dirname, context, { recursive: true });
  const docker = new PrivateDocker();
  try {
    await docker.start();
    await docker.run(['save', `--output=${standInsArchive}`, ...(await buildAll(docker, context))]);
  } finally {
    await docker.stop();
  }
  rmSync(context, { recursive: true });
}
