// What a manifest's direct dependencies ask of the system.
import { canonicalName, manifestKind, type Ecosystem } from '../kinds';
import { isMixFile, readRuntimeDependencies, type RuntimeDependency } from '../runtime-dependencies';
import { DOTNET, GO, JAVA, RUST } from './compiled';
import type { Entry, SystemNeed } from './entry';
import { NPM } from './npm';
import { ELIXIR, PHP } from './php-and-elixir';
import { PYTHON } from './python';
import { RUBY } from './ruby';
import { liesWithin } from './versions';

export interface KnownDependency {
  name: string;
  offset: number;
  needs: SystemNeed[];
  native: NonNullable<Entry['native']> | null;
  brings: NonNullable<Entry['brings']>[];
}

/** Of the `other` manifests, only mix.exs is read. */
export const TABLES: Record<Ecosystem, Entry[]> = {
  npm: NPM,
  python: PYTHON,
  ruby: RUBY,
  go: GO,
  rust: RUST,
  java: JAVA,
  dotnet: DOTNET,
  php: PHP,
  other: ELIXIR,
};

/** With the one of these features that is given, a dependency supplies what its neighbours would take from the system. */
const SUPPLIERS = [
  { names: 'ffmpeg-static @ffmpeg-installer/ffmpeg', supplies: 'ffmpeg' },
  { names: 'psycopg-binary', supplies: 'libpq' },
  { names: 'pyvips-binary', supplies: 'libvips' },
  { names: 'wkhtmltopdf-binary h4cc/wkhtmltopdf-amd64', supplies: 'wkhtmltopdf' },
  { names: 'openssl openssl-sys native-tls', feature: 'vendored', supplies: 'libssl' },
  { names: 'pq-sys', feature: 'bundled', supplies: 'libpq' },
  { names: 'libsqlite3-sys', feature: 'bundled', supplies: 'libsqlite3' },
];

function applies(entry: Entry, { range, features }: RuntimeDependency): boolean {
  const hasOneOf = (list: string) => list.split(' ').some((feature) => features.includes(feature));
  if (entry.withFeature !== undefined && !hasOneOf(entry.withFeature)) return false;
  if (entry.withoutFeature !== undefined && hasOneOf(entry.withoutFeature)) return false;
  return liesWithin(range, entry.from, entry.below);
}

const spelling = (ecosystem: Ecosystem, name: string) =>
  canonicalName(ecosystem, name)
    .toLowerCase()
    .replace(/\/v\d+$/, '');

const isAmong = (names: string, name: string) => ` ${names.toLowerCase()} `.includes(` ${name} `);

export function findKnownDependencies(path: string, text: string): KnownDependency[] {
  const ecosystem = isMixFile(path) ? 'other' : manifestKind(path)?.ecosystem;
  if (ecosystem === undefined) return [];
  const declared = readRuntimeDependencies(path, text);
  const isDeclared = (names: string, feature?: string) =>
    declared.some(
      ({ name, features }) => isAmong(names, spelling(ecosystem, name)) && (!feature || features.includes(feature)),
    );
  const supplied = SUPPLIERS.filter(({ names, feature }) => isDeclared(names, feature)).map(({ supplies }) => supplies);

  const known = new Map<string, KnownDependency>();
  for (const dependency of declared) {
    const name = spelling(ecosystem, dependency.name);
    if (known.has(name)) continue;
    const entries = TABLES[ecosystem].filter((entry) => isAmong(entry.names, name) && applies(entry, dependency));
    const needs = [...new Set(entries.flatMap((entry) => entry.needs ?? []))].filter(
      (need) => !supplied.includes(need.name),
    );
    const ties = entries.flatMap((entry) => entry.native ?? []);
    const native = ties.includes('abi') ? 'abi' : (ties[0] ?? null);
    const brings = entries.flatMap((entry) => entry.brings ?? []);
    if (needs.length > 0 || native !== null || brings.length > 0)
      known.set(name, { name: dependency.name, offset: dependency.locate(), needs, native, brings });
  }
  return [...known.values()];
}
