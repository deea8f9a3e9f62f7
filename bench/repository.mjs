// A seeded monorepo of services in five languages, with the sizes, words and rare risky lines of real ones.
import { execFileSync } from 'node:child_process';
import { mkdirSync, writeFileSync } from 'node:fs';
import path from 'node:path';

const FILES_PER_SERVICE = 250;
const NOUNS =
  'order invoice customer account session token price basket product shipment refund address key report user query event message payment stock coupon auth profile request'.split(
    ' ',
  );
const VERBS = 'load save find update check build parse send select apply merge render cancel verify list'.split(' ');
const capital = (word) => word[0].toUpperCase() + word.slice(1);

function seeded(seed) {
  let state = seed;
  const next = () => (state = (Math.imul(state, 1664525) + 1013904223) >>> 0) / 2 ** 32;
  return { next, pick: (items) => items[Math.floor(next() * items.length)] };
}

const script = (type) => ({
  header: ({ a, b }) => `import { ${a}Store } from './${a}-store';\nimport { log } from '../${b}/log';\n`,
  unit: ({ verb, a, b, n }) => `
/** Will ${verb} the ${a} of a ${b}, and says why when it cannot. */
export async function ${verb}${capital(a)}${n}(${b}${type('Entity')}, options${type('Options')} = {}) {
  const ${a}List = await ${a}Store.${verb}({ ${b}Id: ${b}.id, limit: options.limit ?? ${n} });
  if (${a}List.length === 0) {
    log.warn(\`no ${a} for ${b} \${${b}.id}\`);
    return { ok: false, reason: '${a}_missing' };
  }
  return { ok: true, total: ${a}List.filter((item) => item.active).reduce((sum, item) => sum + item.amount, 0) };
}
`,
  risky: [
    'export const run = (req) => eval(req.query.formula);',
    'export const find = (db, id) => db.query(`SELECT * FROM orders WHERE id = ${id}`);',
    'export const agent = { rejectUnauthorized: false };',
  ],
  nearMiss: [
    "export const all = (db, id) => db.query('SELECT * FROM orders WHERE id = $1', [id]);",
    'export const parts = (text) => /^(\\w+)-(\\d+)$/.exec(text);',
    "export const digest = (text) => createHash('sha256').update(text).digest('hex');",
    'export const handle = (req, res) => res.json({ id: Number(req.params.id) });',
  ],
});

const LANGUAGES = {
  js: script(() => ''),
  ts: script((name) => `: ${name}`),
  py: {
    header: ({ a }) => `import logging\n\nfrom .${a}_store import ${a}_store\n\nlog = logging.getLogger(__name__)\n`,
    unit: ({ verb, a, b, n }) => `

def ${verb}_${a}_${n}(${b}, limit=${n}):
    """Will ${verb} the ${a} of a ${b}, and says why when it cannot."""
    items = ${a}_store.${verb}(${b}_id=${b}.id, limit=limit)
    if not items:
        log.warning("no ${a} for ${b} %s", ${b}.id)
        return {"ok": False, "reason": "${a}_missing"}
    return {"ok": True, "total": sum(item.amount for item in items if item.active)}
`,
    risky: ['result = eval(request.args["formula"])', 'page = requests.get(url, verify=False)'],
    nearMiss: [
      'rows = cursor.execute("SELECT * FROM orders WHERE id = %s", [order_id])',
      'subprocess.run(["/usr/bin/convert", source, target], check=True)',
      'page = int(request.args.get("page", 1))',
    ],
  },
  go: {
    header: ({ a }) => `package ${a}\n\nimport (\n\t"context"\n\t"fmt"\n)\n`,
    unit: ({ verb, a, b, n }) => `
// ${capital(verb)}${capital(a)}${n} will ${verb} the ${a} of a ${b}, and says why when it cannot.
func (s *Service) ${capital(verb)}${capital(a)}${n}(ctx context.Context, ${b}ID string) (int, error) {
\titems, err := s.${a}Store.${capital(verb)}(ctx, ${b}ID, ${n})
\tif err != nil {
\t\treturn 0, fmt.Errorf("no ${a} for ${b} %s: %w", ${b}ID, err)
\t}
\ttotal := 0
\tfor _, item := range items {
\t\ttotal += item.Amount
\t}
\treturn total, nil
}
`,
    risky: ['var config = &tls.Config{InsecureSkipVerify: true}'],
    nearMiss: ['const byID = "SELECT * FROM orders WHERE id = $1"', 'var version = exec.Command("git", "describe")'],
  },
  java: {
    header: ({ a }) => `package com.shop.${a};\n\nimport java.util.List;\n`,
    unit: ({ verb, a, b, n }) => `
/** Will ${verb} the ${a} of a ${b}, and says why when it cannot. */
class ${capital(verb)}${capital(a)}${n} {
    long apply(${capital(b)} ${b}, ${capital(a)}Store store) {
        List<Item> items = store.${verb}(${b}.getId(), ${n});
        if (items.isEmpty()) {
            throw new IllegalStateException("no ${a} for ${b} " + ${b}.getId());
        }
        return items.stream().filter(Item::isActive).mapToLong(Item::getAmount).sum();
    }
}
`,
    risky: ['class Legacy { Object cipher = Cipher.getInstance("DES"); }'],
    nearMiss: ['class Queries { String byId = "SELECT * FROM orders WHERE id = ?"; }'],
  },
};

const OTHERS = {
  md: ({ verb, a, b }) =>
    `## How to ${verb} a ${a}\n\nEach ${b} has one ${a}. Ask its owners before you ${verb} it.\n\n`,
  yaml: ({ verb, a, b, n }) => `${verb}_${a}_${n}:\n  owner: ${b}\n  retries: ${n}\n  enabled: true\n`,
  css: ({ a, b, n }) => `.${a}-${b} { margin: ${n}px; color: var(--${b}); }\n`,
};

const serviceFiles = (name) => ({
  Dockerfile: `FROM node:22-alpine AS build\nWORKDIR /app\nCOPY . .\nRUN npm run build\n\nFROM node:22-alpine\nCOPY --from=build /app /app\nUSER node\nCMD node /app/main.js\n`,
  '.dockerignore': 'test\n*.md\n',
  'deploy.yaml': `apiVersion: apps/v1\nkind: Deployment\nmetadata:\n  name: ${name}\nspec:\n  template:\n    spec:\n      containers:\n        - name: app\n          image: shop/${name}\n`,
});

/** Of the source files, 2% hold a risky line, and 12% a harmless one that uses the same words. */
export function generateRepository(root, fileCount) {
  const { next, pick } = seeded(20_260_901);
  const words = () => ({
    verb: pick(VERBS),
    a: pick(NOUNS.slice(0, 12)),
    b: pick(NOUNS.slice(12)),
    n: Math.floor(next() * 900),
  });
  // Most files are small and a few are large: a median of 3 kB, a mean of 5 kB.
  const repeat = (unit) =>
    Array.from({ length: Math.ceil(Math.exp(1.8 + 2 * (next() + next() + next() - 1.5))) }, () => unit(words())).join(
      '',
    );
  const write = (name, content) => {
    mkdirSync(path.dirname(path.join(root, name)), { recursive: true });
    writeFileSync(path.join(root, name), content);
  };
  const owners = [];
  for (let service = 0; service < fileCount / FILES_PER_SERVICE; service++) {
    const name = `${pick(NOUNS)}-${service}`;
    const ending = Object.keys(LANGUAGES)[service % 5];
    const language = LANGUAGES[ending];
    const fixed = Object.entries(serviceFiles(name));
    owners.push(`/services/${name}/ @shop/team-${service % 12}\n`);
    for (const [file, content] of fixed) write(`services/${name}/${file}`, content);
    for (let index = fixed.length; index < FILES_PER_SERVICE; index++) {
      const stem = `services/${name}/${next() < 0.25 ? 'test' : 'src'}/${pick(NOUNS.slice(0, 14))}/${pick(VERBS)}-${index}`;
      const [kind, extra] = [next(), next()];
      if (kind < 0.03)
        write(`${stem}.png`, Buffer.from(Array.from({ length: 3000 }, (_, at) => (at < 16 ? 0 : next() * 256))));
      else if (kind < 0.25) {
        const other = pick(Object.keys(OTHERS));
        write(`${stem}.${other}`, repeat(OTHERS[other]));
      } else {
        const line = extra < 0.02 ? pick(language.risky) : extra < 0.14 ? pick(language.nearMiss) : '';
        write(`${stem}.${ending}`, `${language.header(words())}${repeat(language.unit)}\n${line}\n`);
      }
    }
  }
  write('.github/CODEOWNERS', owners.join(''));
  write('.gitignore', 'node_modules/\ndist/\ncoverage/\n');
  const identity = [
    '-c',
    'user.name=Bench',
    '-c',
    'user.email=bench@example.invalid',
    '-c',
    'commit.gpgsign=false',
    '-c',
    'gc.auto=0',
  ];
  for (const args of [
    ['init', '-q'],
    ['add', '-A'],
    ['commit', '-qm', 'Generated'],
  ])
    execFileSync('git', [...identity, ...args], { cwd: root });
}
