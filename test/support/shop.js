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
