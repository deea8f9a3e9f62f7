import { sliceOf, type Envelope } from '../contract/envelope';
import { compareText, listSome } from '../formats/text';
import { groupBy } from '../formats/text/lists';
import { adrs } from '../probes/knowledge/adrs';
import { conventions } from '../probes/knowledge/conventions';
import { exceptions } from '../probes/knowledge/exceptions';
import { repoNotes } from '../probes/knowledge/notes';
import { repoConfig } from '../probes/knowledge/repo-config';
import { skillsIndex } from '../probes/knowledge/skills';
import { ownership } from '../probes/operations/ownership';
import { serviceTopology } from '../probes/operations/service-topology';
import { slo } from '../probes/operations/slo';

const MOST_PARTS = 200;

export interface KnowledgeItem {
  label: string;
  /** A few words to stand beside the label. */
  detail?: string;
  /** The rest of what there is to say. */
  about?: string;
  mark?: 'good' | 'bad' | 'open' | 'void';
  /** The last day of an exception. */
  expires?: string;
  path: string;
  line: number;
  parts?: KnowledgeItem[];
}

const DECISION_MARKS = {
  accepted: 'good',
  proposed: 'open',
  unknown: 'open',
  rejected: 'void',
  deprecated: 'void',
  superseded: 'void',
} as const;
const CONVENTION_MARKS = { pass: 'good', fail: 'bad', not_applicable: 'void' } as const;

const sentences = (...parts: (string | false | null)[]) => parts.filter(Boolean).join('\n');

const SECTIONS = {
  decisions: (envelope) =>
    sliceOf(envelope, adrs)?.adrs.map(({ id, short_title, status, status_text, path, line }) => ({
      label: /^\d+$/.test(id) || short_title === '' ? `${id} ${short_title}`.trim() : short_title,
      detail: status,
      about: status_text ?? undefined,
      mark: DECISION_MARKS[status],
      path,
      line,
    })),
  conventions: (envelope) =>
    sliceOf(envelope, conventions)?.results.map(({ rule_id, kind, description, evidence, failures, path, line }) => ({
      label: rule_id,
      detail: `${kind.replace('_', ' ')} · ${description}`,
      about: evidence,
      mark: CONVENTION_MARKS[kind],
      path,
      line,
      parts: failures.slice(0, MOST_PARTS).map((failure) => ({ label: `${failure.path}:${failure.line}`, ...failure })),
    })),
  exceptions(envelope) {
    const { active = [], expired = [] } = sliceOf(envelope, exceptions) ?? {};
    return [...expired, ...active].map((entry) => ({
      label: [entry.rule ?? entry.task ?? entry.reason, entry.path].filter(Boolean).join(' in '),
      about: sentences(entry.reason, entry.approver && `Approved by ${entry.approver}`, `Through ${entry.expires}`),
      mark: expired.includes(entry) ? 'bad' : 'good',
      expires: entry.expires,
      path: entry.source,
      line: entry.line,
    }));
  },
  owners(envelope) {
    const { source, rules = [] } = sliceOf(envelope, ownership) ?? {};
    const claims = rules.flatMap(({ owners, pattern, line, excludes }) =>
      source && !excludes ? owners.map((owner) => ({ owner, part: { label: pattern, path: source, line } })) : [],
    );
    return [...groupBy(claims, ({ owner }) => owner)]
      .sort(([a], [b]) => compareText(a, b))
      .map(([owner, own]) => {
        const parts = own.map(({ part }) => part);
        const detail = listSome(
          parts.map(({ label }) => label),
          2,
        );
        return { ...own[0].part, label: owner, detail, parts: parts.length > 1 ? parts.slice(0, MOST_PARTS) : [] };
      });
  },
  services: (envelope) =>
    sliceOf(envelope, serviceTopology)?.services.map(
      ({ name, depends_on, ports, dockerfile, image, owner, source, line }) => ({
        label: name,
        detail: [depends_on.length > 0 && `→ ${listSome(depends_on)}`, source].filter(Boolean).join(' · '),
        about: sentences(
          dockerfile ? `Built from ${dockerfile}` : image && `Runs ${image}`,
          ports.length > 0 && `Ports ${ports.join(', ')}`,
          depends_on.length > 0 && `Depends on ${depends_on.join(', ')}`,
          owner && `Owned by ${owner}`,
        ),
        path: source,
        line,
      }),
    ),
  objectives: (envelope) =>
    sliceOf(envelope, slo)?.objectives.map(({ name, service, description, target_percent, window, source, line }) => ({
      label: name,
      detail: `${target_percent}%${window ? ` over ${window}` : ''}${service ? ` · ${service}` : ''}`,
      about: description ?? undefined,
      path: source,
      line,
    })),
  notes: (envelope) =>
    sliceOf(envelope, repoNotes)?.files.map(({ title, headings, path, line }) => ({
      label: title || path,
      about: listSome(headings, 6),
      path,
      line,
    })),
  instructions: (envelope) =>
    sliceOf(envelope, repoConfig)?.files.map(({ path, line }) => ({ label: path, path, line })),
  skills(envelope) {
    const { skills = [], shadowed = [] } = sliceOf(envelope, skillsIndex) ?? {};
    return [
      ...skills.map(({ name, description, path, line }) => ({ label: name, detail: description, path, line })),
      ...shadowed.map(({ name, shadowed_by, path, line }) => ({
        label: name,
        detail: `shadowed by ${shadowed_by}`,
        mark: 'void' as const,
        path,
        line,
      })),
    ];
  },
} satisfies Record<string, (envelope: Envelope) => KnowledgeItem[] | undefined>;

export interface KnowledgeSection {
  kind: keyof typeof SECTIONS;
  items: KnowledgeItem[];
}

/** Which rules apply in a repository and whom to ask, as lists to show. Empty lists are left out. */
export const knowledgeOf = (envelope: Envelope): KnowledgeSection[] =>
  (Object.keys(SECTIONS) as KnowledgeSection['kind'][])
    .map((kind) => ({ kind, items: SECTIONS[kind](envelope) ?? [] }))
    .filter(({ items }) => items.length > 0);
