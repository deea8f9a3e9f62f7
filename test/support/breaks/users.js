// Pairs in which the user is missing, refused or shut out.
import {
  COPY_SHOP,
  compose,
  deployment,
  DISTROLESS_NODE,
  GO_TASK,
  goBuilder,
  lines,
  NODE_TASK,
  nodeImage,
  START_SHOP,
  STATIC,
} from './parts.js';

const SAY_READY = 'CMD ["echo", "ready"]';
const shopOn = (base, ...rest) => ({
  ...GO_TASK,
  Dockerfile: goBuilder() + lines(`FROM ${base}`, COPY_SHOP, ...rest, START_SHOP),
});
const noUser = (name) => new RegExp(`unable to find user ${name}: no matching entries in passwd file`);

const missingUser = [
  { name: 'nobody on scratch', files: shopOn('scratch', '☞USER «nobody¦65534»'), fails: noUser('nobody') },
  { name: 'root on scratch', files: shopOn('scratch', '☞USER «root¦0»'), fails: noUser('root') },
  {
    name: 'a user that no step adds',
    files: { Dockerfile: lines('FROM debian:13-slim', '«¦RUN useradd app»', '☞USER app', SAY_READY) },
    fails: noUser('app'),
  },
  {
    name: 'a RUN before the user is added',
    files: {
      Dockerfile: lines('FROM debian:13-slim', '«¦RUN useradd app»', '☞USER app', 'RUN id', 'USER 4100', SAY_READY),
    },
    fails: noUser('app'),
  },
  {
    name: 'a group',
    files: { Dockerfile: lines('FROM alpine:3.22', '☞USER 1000:«app¦1000»', SAY_READY) },
    fails: /unable to find group app: no matching entries in group file/,
  },
  {
    name: "Compose's user",
    files: {
      ...NODE_TASK,
      Dockerfile: nodeImage('node:22-slim', 'CMD ["node", "main.js"]'),
      ...compose('☞user: «app¦node»'),
    },
    fails: noUser('app'),
  },
].map((pair) => ({ rule: 'missing-user', ...pair }));

const nonRoot = (...more) => deployment('securityContext:', '  ☞runAsNonRoot: true', ...more);

const runAsNonRoot = [
  {
    name: 'an image that runs as root',
    files: { ...shopOn('gcr.io/distroless/static-debian13«¦:nonroot»'), ...nonRoot() },
    fails: /the image will run as root/,
  },
  {
    name: 'a named user',
    files: { ...shopOn(STATIC, 'USER «nonroot¦65532»'), ...nonRoot() },
    fails: /the image has the non-numeric user nonroot/,
  },
  {
    name: 'a named user with no runAsUser',
    files: {
      ...NODE_TASK,
      Dockerfile: nodeImage('node:22-slim', 'USER node', 'CMD ["node", "main.js"]'),
      ...nonRoot('«¦  runAsUser: 1000»'),
    },
    fails: /the image has the non-numeric user node/,
  },
  {
    name: 'runAsUser 0',
    files: { ...shopOn(STATIC), ...nonRoot('  runAsUser: «0¦65532»') },
    fails: /runAsUser is 0/,
  },
].map((pair) => ({ rule: 'run-as-non-root', ...pair }));

const closedWorkdir = {
  rule: 'closed-workdir',
  name: "a script in another user's home",
  files: {
    ...NODE_TASK,
    Dockerfile: lines(`FROM ${DISTROLESS_NODE}`, '«¦WORKDIR /app»', 'COPY main.js .', '☞USER 4100', 'CMD ["main.js"]'),
  },
  // Node reports a file that it may not look at as missing.
  fails: /Cannot find module '\/home\/nonroot\/main.js'/,
};

export const USERS = [...missingUser, ...runAsNonRoot, closedWorkdir];
