// What the pairs are made of. Every program prints "ready" once it has done its work.
export const STATIC = 'gcr.io/distroless/static-debian13:nonroot';
export const DISTROLESS_NODE = 'gcr.io/distroless/nodejs22-debian13:nonroot';
export const DISTROLESS_PYTHON = 'gcr.io/distroless/python3-debian12:nonroot';

export const lines = (...texts) => `${texts.join('\n')}\n`;

export const NODE_TASK = { 'main.js': "console.log('ready');\n" };
export const NODE_SERVER = {
  'main.js': lines(
    "const server = require('node:http').createServer((request, response) => response.end('ok'));",
    "server.listen(8080, () => console.log('ready'));",
  ),
  'check.js': "fetch('http://localhost:8080/').then(({ ok }) => process.exit(ok ? 0 : 1));\n",
};
export const nodeImage = (base, ...rest) => lines(`FROM ${base}`, 'WORKDIR /app', 'COPY *.js ./', ...rest);

export const INSTALL_CURL = 'RUN apt-get update && apt-get install -y --no-install-recommends curl';

/** A Go program that makes one call, which returns a value and an error. */
export const goProgram = (imports, call) => ({
  'go.mod': 'module shop\n\ngo 1.22\n',
  'main.go': lines(
    'package main',
    ...['fmt', ...imports].map((name) => (name.startsWith('_') ? `import ${name}` : `import "${name}"`)),
    'func main() {',
    ...(call ? [`\tif _, err := ${call}; err != nil {`, '\t\tpanic(err)', '\t}'] : []),
    '\tfmt.Println("ready")',
    '}',
  ),
});
export const GO_TASK = goProgram([]);

/** The stage `build`, which leaves the program at /out/shop. */
export const goBuilder = ({ base = 'golang:bookworm', before = [], command = 'CGO_ENABLED=0 go build' } = {}) =>
  lines(`FROM ${base} AS build`, ...before, 'WORKDIR /src', 'COPY go.mod main.go ./', `RUN ${command} -o /out/shop .`);
export const COPY_SHOP = 'COPY --from=build /out/shop /shop';
export const START_SHOP = 'ENTRYPOINT ["/shop"]';

const indented = (depth, texts) => texts.map((text) => ' '.repeat(depth) + text);

export const compose = (...settings) => ({
  'compose.yaml': lines('services:', '  shop:', '    build: .', ...indented(4, settings)),
});

export const deployment = (...settings) => ({
  Makefile: 'image:\n\tdocker build -t registry.test/shop:1 .\n',
  'deployment.yaml': lines(
    'apiVersion: apps/v1',
    'kind: Deployment',
    'metadata: { name: shop }',
    'spec:',
    '  selector: { matchLabels: { app: shop } }',
    '  template:',
    '    metadata: { labels: { app: shop } }',
    '    spec:',
    '      containers:',
    '        - name: shop',
    '          image: registry.test/shop:1',
    ...indented(10, settings),
  ),
});

export const notOnPath = (name) => new RegExp(`exec: \\\\?"${name}\\\\?": executable file not found in \\$PATH`);
export const NO_SHELL = /stat \/bin\/sh: no such file or directory/;
