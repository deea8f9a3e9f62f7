// Small projects with made-up packages, for the supply-chain tests.
const json = (value) => `${JSON.stringify(value, null, 2)}\n`;

/** `packages` is by place below node_modules, as in `{ 'a': {version}, 'a/node_modules/b': {version} }`. */
export function npmProject(manifest, packages, folder = '') {
  const root = { name: 'shop', version: '1.0.0', ...manifest };
  const installed = Object.entries(packages).map(([place, entry]) => [`node_modules/${place}`, entry]);
  const lock = { name: root.name, lockfileVersion: 3, packages: { '': root, ...Object.fromEntries(installed) } };
  return { [`${folder}package.json`]: json(root), [`${folder}package-lock.json`]: json(lock) };
}

/**
 * One project in each JavaScript lock format. It needs web 1.0.0 and @kit/pad 2.0.0, and for development lint 1.0.0.
 * web needs @kit/pad 1.0.0 and, optionally, fast 1.0.0. lint needs fast and color 1.0.0.
 */
export const PACKAGE_JSON = json({
  name: 'shop',
  dependencies: { web: '^1.0.0', '@kit/pad': '^2.0.0' },
  devDependencies: { lint: '^1.0.0' },
});

const ONE = '^1.0.0';

export const JAVASCRIPT_LOCKS = {
  'npm 3': [
    'package-lock.json',
    npmProject(JSON.parse(PACKAGE_JSON), {
      '@kit/pad': { version: '2.0.0' },
      color: { version: '1.0.0', dev: true },
      fast: { version: '1.0.0' },
      lint: { version: '1.0.0', dev: true, dependencies: { color: ONE, fast: ONE } },
      web: { version: '1.0.0', dependencies: { '@kit/pad': ONE }, optionalDependencies: { fast: ONE } },
      'web/node_modules/@kit/pad': { version: '1.0.0' },
    })['package-lock.json'],
  ],
  'npm 1': [
    'npm-shrinkwrap.json',
    json({
      name: 'shop',
      lockfileVersion: 1,
      dependencies: {
        '@kit/pad': { version: '2.0.0' },
        color: { version: '1.0.0', dev: true },
        fast: { version: '1.0.0' },
        lint: { version: '1.0.0', dev: true, requires: { color: ONE, fast: ONE } },
        web: {
          version: '1.0.0',
          requires: { '@kit/pad': ONE, fast: ONE },
          dependencies: { '@kit/pad': { version: '1.0.0' } },
        },
      },
    }),
  ],
  'Yarn 1': [
    'yarn.lock',
    `# yarn lockfile v1

"@kit/pad@^1.0.0", "@kit/pad@~1.0.0":
  version "1.0.0"

"@kit/pad@^2.0.0":
  version "2.0.0"

color@^1.0.0:
  version "1.0.0"

fast@^1.0.0:
  version "1.0.0"

lint@^1.0.0:
  version "1.0.0"
  dependencies:
    color "^1.0.0"
    fast "^1.0.0"

web@^1.0.0:
  version "1.0.0"
  dependencies:
    "@kit/pad" "^1.0.0"
  optionalDependencies:
    fast "^1.0.0"
`,
  ],
  'Yarn 4': [
    'yarn.lock',
    `__metadata:
  version: 8

"@kit/pad@npm:^1.0.0, @kit/pad@npm:~1.0.0":
  version: 1.0.0

"@kit/pad@npm:^2.0.0":
  version: 2.0.0

"color@npm:^1.0.0":
  version: 1.0.0

"fast@npm:^1.0.0":
  version: 1.0.0

"lint@npm:^1.0.0":
  version: 1.0.0
  dependencies:
    color: "npm:^1.0.0"
    fast: "npm:^1.0.0"

"shop@workspace:.":
  version: 0.0.0-use.local

"web@npm:^1.0.0":
  version: 1.0.0
  dependencies:
    "@kit/pad": "npm:^1.0.0"
    fast: "npm:^1.0.0"
`,
  ],
  'pnpm 5': [
    'pnpm-lock.yaml',
    `lockfileVersion: 5.4
dependencies:
  '@kit/pad': 2.0.0
  web: 1.0.0
devDependencies:
  lint: 1.0.0
packages:
  /@kit/pad/1.0.0:
    dev: false
  /@kit/pad/2.0.0:
    dev: false
  /color/1.0.0:
    dev: true
  /fast/1.0.0:
    optional: true
  /lint/1.0.0:
    dependencies:
      color: 1.0.0
      fast: 1.0.0
  /web/1.0.0:
    dependencies:
      '@kit/pad': 1.0.0
    optionalDependencies:
      fast: 1.0.0
`,
  ],
  'pnpm 9': [
    'pnpm-lock.yaml',
    `lockfileVersion: '9.0'
importers:
  .:
    dependencies:
      '@kit/pad':
        specifier: ^2.0.0
        version: 2.0.0
      web:
        specifier: ^1.0.0
        version: 1.0.0(fast@1.0.0)
    devDependencies:
      lint:
        specifier: ^1.0.0
        version: 1.0.0
packages:
  '@kit/pad@1.0.0': {}
  '@kit/pad@2.0.0': {}
  color@1.0.0: {}
  fast@1.0.0: {}
  lint@1.0.0: {}
  web@1.0.0: {}
snapshots:
  lint@1.0.0:
    dependencies:
      color: 1.0.0
      fast: 1.0.0
  web@1.0.0(fast@1.0.0):
    dependencies:
      '@kit/pad': 1.0.0
    optionalDependencies:
      fast: 1.0.0
`,
  ],
  Bun: [
    'bun.lock',
    `{
  "lockfileVersion": 1,
  "workspaces": { "": { "name": "shop", }, },
  "packages": {
    "@kit/pad": ["@kit/pad@2.0.0", "", {}, "sha512-a"],
    "color": ["color@1.0.0", "", {}, "sha512-a"],
    "fast": ["fast@1.0.0", "", {}, "sha512-a"],
    "lint": ["lint@1.0.0", "", { "dependencies": { "color": "^1.0.0", "fast": "^1.0.0" } }, "sha512-a"],
    "web": ["web@1.0.0", "", { "dependencies": { "@kit/pad": "^1.0.0" }, "optionalDependencies": { "fast": "^1.0.0" } }, "sha512-a"],
    "web/@kit/pad": ["@kit/pad@1.0.0", "", {}, "sha512-a"],
  }
}
`,
  ],
};
