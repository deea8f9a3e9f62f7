import { createHash } from 'node:crypto';
import { chmodSync, readdirSync, readFileSync } from 'node:fs';
import { build } from 'esbuild';

const root = import.meta.dirname;

const sources = readdirSync(`${root}/src`, { recursive: true }).filter((name) => /\.(ts|json)$/.test(name));
const sourceDigest = sources
  .sort()
  .reduce((hash, name) => hash.update(readFileSync(`${root}/src/${name}`)), createHash('sha256'))
  .digest('hex');

await build({
  absWorkingDir: root,
  entryPoints: { extension: 'src/extension/extension.ts', worker: 'src/extension/worker/main.ts', cli: 'src/cli/main.ts' },
  outdir: 'dist',
  outExtension: { '.js': '.cjs' },
  bundle: true,
  platform: 'node',
  format: 'cjs',
  target: 'node20',
  external: ['vscode'],
  minifySyntax: true,
  minifyWhitespace: true,
  sourcemap: true,
  define: { 'import.meta.url': 'bundleUrl', SOURCE_DIGEST: JSON.stringify(sourceDigest) },
  banner: {
    js: '#!/usr/bin/env node\n"use strict";const bundleUrl = require("node:url").pathToFileURL(__filename).href;',
  },
  logLevel: 'warning',
});
chmodSync(`${root}/dist/cli.cjs`, 0o755);
