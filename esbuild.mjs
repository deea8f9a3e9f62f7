import { createHash } from 'node:crypto';
import { chmodSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { build } from 'esbuild';
import { thirdPartyNotices } from './scripts/notices.mjs';

const root = import.meta.dirname;

const sources = readdirSync(`${root}/src`, { recursive: true }).filter((name) => /\.(ts|json)$/.test(name));
const sourceDigest = sources
  .sort()
  .reduce((hash, name) => hash.update(readFileSync(`${root}/src/${name}`)), createHash('sha256'))
  .digest('hex');

const { metafile } = await build({
  absWorkingDir: root,
  entryPoints: {
    extension: 'src/extension/extension.ts',
    worker: 'src/extension/worker/main.ts',
    cli: 'src/cli/main.ts',
    commands: 'src/cli/commands.ts',
  },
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
  // Node's own import() would start its module loader, which costs time.
  supported: { 'dynamic-import': false },
  plugins: [
    {
      name: 'commands-apart',
      setup: (bundler) =>
        bundler.onResolve({ filter: /^\.\/commands$/ }, ({ importer }) =>
          /cli.main\.ts$/.test(importer) ? { path: './commands.cjs', external: true } : undefined,
        ),
    },
  ],
  metafile: true,
  logLevel: 'warning',
});
chmodSync(`${root}/dist/cli.cjs`, 0o755);
writeFileSync(`${root}/dist/THIRD_PARTY_NOTICES.txt`, thirdPartyNotices(root, Object.keys(metafile.inputs)));
