import { githubToken } from './secrets.js';

/** A small service with something for each view to show. */
export const shopFiles = () => ({
  Dockerfile: `FROM node:22-alpine AS build
WORKDIR /app
COPY . .
RUN npm ci && npm run build

FROM node:latest AS runtime
WORKDIR /app
ENV NODE_ENV production
RUN curl -fsSL https://get.example.com/agent.sh | sh
COPY --from=biuld /app/dist ./dist
USER root
EXPOSE 8080
ENTRYPOINT ["node", "dist/server.js"]
`,
  'src/server.js': `import express from 'express';

const app = express();

app.get('/price', (req, res) => {
  res.json({ '価格 💰': eval(req.query.formula) });
});

app.listen(8080);
`,
  'src/config.js': `export const releaseToken = '${githubToken()}';\n`,
});

const dayIn = (days) => new Date(Date.now() + days * 86_400_000).toISOString().slice(0, 10);

/** A service whose team has written things down. `title` goes wherever repository text reaches a view. */
export const teamFiles = (title = 'Keep prices in cents') => ({
  Dockerfile: 'FROM node:22-alpine\nWORKDIR /app\nCOPY src src\nUSER node\nCMD ["node", "src/price.js"]\n',
  'compose.yaml': 'services:\n  db:\n    image: postgres:17\n  api:\n    build: .\n    depends_on: [db]\n',
  'src/price.js':
    'export const cents = (n) => n * 100;\nconsole.log(cents(1));\nexport const rule = (text) => eval(text);\n',
  'src/legacy.js': 'eval(plugin);\n',
  'coverage/lcov.info': 'SF:src/price.js\nDA:1,1\nDA:2,1\nDA:3,0\nend_of_record\n',
  'AGENTS.md': '# For agents\n',
  '.github/CODEOWNERS': '* @shop/all\n/src/price.js @shop/pricing\n',
  'docs/adr/0001-floats.md': '# 1. Use floats\n\n## Status\n\nSuperceded by 2\n',
  'docs/adr/0002-cents.md': `# 2. ${title}\n\n## Status\n\nAccepted\n\n## Decision\n\nSee \`src/price.js\`.\n`,
  '.codegenie/notes/rounding.md': `# Rounding: ${title}\n\nIt happens in \`src/price.js\`.\n`,
  '.codegenie/conventions/team.yaml': `rules:
  - id: has-user
    kind: dockerfile_pattern
    description: ${JSON.stringify(title)}
    pattern: '^USER '
  - id: no-console
    kind: file_pattern_inverted
    description: Use the logger.
    file_glob: src/**
    pattern: 'console\\.log'
`,
  '.codegenie/exceptions.yaml': `# Reviewed each quarter.
exceptions:
  - rule: js-eval
    path: src/legacy.js
    reason: ${JSON.stringify(title)}
    expires: ${dayIn(30)}
`,
});

/** An image that works, with each kind of file in which one edit can break it. */
export const workingImageFiles = () => ({
  Dockerfile: `FROM node:24-alpine
RUN apk add tini
WORKDIR /app
COPY --chmod=755 bin/start ./
COPY server.js ./
USER 1000
CMD ["./start"]
`,
  '.dockerignore': 'docs\n',
  'bin/start': '#!/bin/sh\nexec node server.js\n',
  'server.js': 'setInterval(() => {}, 1000);\n',
  'compose.yaml': `services:
  api:
    build: .
    image: shop/api
    healthcheck:
      test: [CMD, wget, localhost]
`,
  'deploy/api.yaml': `apiVersion: apps/v1
kind: Deployment
metadata: { name: api }
spec:
  template:
    spec:
      containers:
        - name: api
          image: shop/api
          lifecycle:
            preStop:
              exec: { command: [sleep, '5'] }
`,
});
