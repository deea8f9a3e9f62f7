import { listSome, plural } from '../../formats/text';
import { comparePositions } from '../../formats/text/positions';
import type { FileFacts } from '../active-file';
import { isGutterShown } from '../coverage-gutter';
import type { Folder } from '../folder';
import { findingRow } from './findings';
import { CHECKING, statusRow, warningRow } from './freshness';
import { MARKS } from './knowledge';
import { ICONS, opening, paged, type Row } from './tree';

const CONVENTION_MARKS = { pass: MARKS.good, fail: MARKS.bad, not_applicable: MARKS.void };

type Context = NonNullable<FileFacts['context']>;

const group = (label: string, icon: string, children: Row[], count = children.length): Row[] =>
  children.length > 0 ? [{ label, key: label, icon: [icon], description: String(count), children }] : [];

function coverageRow({ coverage }: Context): Row {
  const row = { label: 'Coverage', key: 'coverage', icon: ['beaker'] } as const;
  if (!coverage) return { ...row, description: 'in no report' };
  const { percent, lines_uncovered, is_stale, tests } = coverage;
  const figures = `${percent}%, ${plural(lines_uncovered.length, 'line')} not run`;
  const marks = is_stale
    ? 'The file changed after the report was made, so it gets no gutter marks. Run the tests again.'
    : `Click to ${isGutterShown() ? 'hide' : 'show'} the marks in the gutter.`;
  return {
    ...row,
    ...(is_stale && { icon: ICONS.stale }),
    description: is_stale ? `stale: ${figures}` : figures,
    tooltip: [figures, tests.length > 0 && `Run by ${listSome(tests, 5)}`, marks].filter(Boolean).join('\n'),
    contextValue: 'coverage',
    command: { command: 'codegenie.toggleCoverage', title: 'Toggle coverage marks' },
  };
}

function shippingRow({ ships_in, copied_by }: Context, folder: Folder): Row {
  return {
    label: 'Ships in',
    key: 'ships',
    icon: ['package'],
    description: ships_in.length > 0 ? listSome(ships_in) : 'no image',
    tooltip:
      'The final images that COPY and ADD lines put this very file in. What a build makes from it does not count.',
    isCollapsed: true,
    children: copied_by.map(({ dockerfile, line, destination }) => ({
      label: `${dockerfile}:${line}`,
      description: `to ${destination}`,
      ...opening(folder, dockerfile, line),
    })),
  };
}

function freshnessRow({ freshness: { kind, probes, warnings } }: Context, folder: Folder): Row {
  if (folder.snapshot?.statuses.length === 0) return CHECKING;
  const whenFresh = warnings.length > 0 ? 'fresh, but partial' : 'fresh';
  return {
    label: 'Evidence',
    key: `evidence ${kind}`,
    icon: kind === 'fresh' ? ICONS.pass : ICONS.stale,
    description: kind === 'fresh' ? whenFresh : `stale: ${listSome(probes.map(({ name }) => name))}`,
    isCollapsed: true,
    children: [...probes.map(statusRow), ...warnings.map(warningRow)],
  };
}

export function thisFileRows(facts: FileFacts | undefined): Row[] {
  if (!facts?.context) return [];
  const { folder, path, context } = facts;
  if (!context.isListed) return [{ label: 'This file is not scanned: it is ignored, excluded, or not saved yet.' }];
  const { owners, owner_rules, conventions, adrs, notes } = context;
  const [rule] = owner_rules;
  const findings = folder.findings.in(path).toSorted((a, b) => comparePositions(a.range.start, b.range.start));
  const findingRows = paged(findings, (finding) => ({
    ...findingRow(finding, folder),
    description: `line ${finding.range.start.line}${finding.exception ? ' · accepted' : ''}`,
  }));
  return [
    {
      label: 'Owners',
      icon: ['organization'],
      description: owners.join(', ') || 'none',
      ...(rule && opening(folder, rule.source, rule.line)),
    },
    shippingRow(context, folder),
    coverageRow(context),
    freshnessRow(context, folder),
    ...(findings.length > 0
      ? group('Findings', 'shield', findingRows, findings.length)
      : [{ label: 'Findings', icon: ['shield'], description: 'none' } satisfies Row]),
    ...group(
      'Conventions',
      'checklist',
      conventions.map(({ rule_id, kind, description, source, line }) => ({
        label: rule_id,
        description: `${kind.replace('_', ' ')} · ${description}`,
        icon: CONVENTION_MARKS[kind],
        ...opening(folder, source, line),
      })),
    ),
    ...group(
      'Decisions',
      'law',
      adrs.map(({ title, id, status, path: file }) => ({
        label: title || id,
        description: status,
        ...opening(folder, file, 1),
      })),
    ),
    ...group(
      'Notes',
      'note',
      notes.map(({ title, path: file }) => ({ label: title || file, ...opening(folder, file, 1) })),
    ),
  ];
}
