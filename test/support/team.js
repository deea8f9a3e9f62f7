import { shopFiles } from './shop.js';

/** The shop, with what its team has written down. */
export const teamFiles = () => ({
  ...shopFiles(),
  Dockerfile: 'FROM node:22-alpine\nWORKDIR /app\nCOPY src ./src\nUSER root\nEXPOSE 8080\nCMD npm start\n',
  'compose.yaml': 'services:\n  web: { build: ., depends_on: [db] }\n  db: { image: postgres:17 }\n',
  CODEOWNERS: '* @shop/all\n/src/ @shop/api\n',
  '.gitignore': 'coverage/\nignored.js\n',
  'ignored.js': 'eval(process.argv[2]);\n',
  'coverage/lcov.info': 'SF:src/server.js\nDA:1,1\nDA:3,1\nDA:5,0\nDA:6,0\nDA:9,0\nend_of_record\n',
  'docs/adr/0001-formulas.md':
    '# 1. Price by formula\n\n## Status\n\nAccepted\n\nMerchants write formulas, which `src/server.js` evaluates.\n',
  '.codegenie/notes/release.md': '# Releasing\n\nRestart `src/server.js` after a release.\n',
  '.codegenie/conventions/style.yaml':
    'rules:\n  - { id: modules, kind: file_pattern, description: Use ES modules., file_glob: "src/*.js", pattern: "import|export" }\n',
  '.codegenie/exceptions.yaml':
    'exceptions:\n  - { repo_glob: "*", task: OPS-1, reason: Needs port 80., expires: 2999-01-01, approver: "@shop/all", rule: root-user }\n',
});
