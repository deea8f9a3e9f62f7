// Whether an image can move to a minimal base, judged against the base that is suggested for it.
import { isShell } from '../../formats/source/shell';
import { listSome } from '../../formats/text';
import { groupBy } from '../../formats/text/lists';
import { describeBase, type Base, type Suggestion } from '../base';
import { baseNameOf } from '../image/base-name';
import type { Image } from '../image/image';
import { argvOf } from '../image/run';
import { isSystemInit } from '../image/user';
import { signsInCommands } from './from-commands';
import { signsInDockerfile } from './from-dockerfile';
import { signsInCode } from './from-source';
import { signsInTrace } from './from-trace';
import { moveOf, type Candidate } from './move';
import { NEED_KINDS, type Need, type Readiness, type Sign } from './need';
import { suggestionFor } from './suggestion';
import { unreadOf } from './unread';

const MOST_NEEDS = 40;
const MOST_PLACES = 8;

/** With no base to suggest, the needs are still told: those that the fullest of the plain minimal bases leaves. */
const FALLBACK_BASE = 'gcr.io/distroless/cc';

const SUPERVISOR = /(^|\/)(supervisord|s6-svscan|runsvdir|my_init|systemd|sshd)$/;
const UNTRACED = [
  'Anything at run time, such as the libraries and certificates that it loads: the image has not been traced.',
  'What dependencies start or load, beyond those that Codegenie knows by name.',
];

interface Judgement extends Pick<Readiness, 'verdict' | 'reason'> {
  needs?: Need[];
  suggestion?: Suggestion | undefined;
  unread?: string[];
}

function whyUnsuited({ stage, runs: [{ start }] }: Image): string | undefined {
  const { base } = stage.snapshot;
  if (base?.kind === 'product') return `It extends ${baseNameOf(stage)}, a product with an image of its own.`;
  if (base?.os === 'windows') return 'It is a Windows image.';
  if (!start) return undefined;
  const started = start.walk.invocations.flatMap(({ argv, isCertain }) => (isCertain ? argv.slice(0, 1) : []));
  const supervisor = started.find((program) => SUPERVISOR.test(program) || isSystemInit(program));
  if (supervisor !== undefined) return `It runs several processes under ${supervisor}, which needs a full system.`;
  const [program = '', ...args] = argvOf(start);
  const isChosen = start.parts.some(({ isOfBase }) => !isOfBase);
  return isChosen && isShell(program) && args.length === 0 ? 'What it starts is a shell.' : undefined;
}

function grouped(signs: Sign[]): Need[] {
  const ordered = signs.toSorted((a, b) => NEED_KINDS.indexOf(a.kind) - NEED_KINDS.indexOf(b.kind));
  return [...groupBy(ordered, ({ kind, cause }) => `${kind} ${cause}`).values()].map((group) => {
    const [{ kind, cause, replacement }] = group;
    const seen = [...new Map(group.map(({ what, at }) => [JSON.stringify([what, at]), { what, at }])).values()];
    return {
      kind,
      cause,
      replacement,
      seen: seen.slice(0, MOST_PLACES),
      more_places: Math.max(seen.length - MOST_PLACES, 0),
    };
  });
}

function needsOn(target: Base | undefined, candidate: Candidate): Need[] {
  const { code, trace } = candidate;
  const move = moveOf(candidate, target);
  return grouped([
    ...signsInCommands(move),
    ...signsInDockerfile(move),
    ...(code ? signsInCode(move, code) : []),
    ...(trace ? signsInTrace(move, trace) : []),
  ]);
}

const causesOf = (needs: Need[]) =>
  listSome(
    needs.map(({ cause }) => cause),
    4,
  );

function judge(candidate: Candidate): Judgement {
  const { base } = candidate.image.stage.snapshot;
  if (base?.isMinimal) {
    const needs = needsOn(base, candidate);
    const lack = needs.length > 0 ? `, and lacks what it uses: ${causesOf(needs)}` : '';
    return { verdict: 'minimal', reason: `Its base is minimal already${lack}.`, needs };
  }
  const unsuited = whyUnsuited(candidate.image);
  if (unsuited !== undefined) return { verdict: 'unsuited', reason: unsuited };
  const suggestion = suggestionFor(candidate);
  const needs = needsOn(describeBase(suggestion?.reference ?? FALLBACK_BASE), candidate);
  const unread = unreadOf(candidate);
  if (unread.length > 0)
    return { verdict: 'unknown', reason: `Not read: ${unread.join('; ')}.`, needs, suggestion, unread };
  if (!suggestion) return { verdict: 'unknown', reason: 'No minimal base is known for what it runs.', needs };
  if (needs.length > 0)
    return { verdict: 'needs_changes', reason: `In the way: ${causesOf(needs)}.`, needs, suggestion };
  return {
    verdict: 'ready',
    reason: 'Nothing that was seen stands in the way, which is no proof that a move is safe.',
    suggestion,
  };
}

export function readinessOf(candidate: Candidate): Readiness {
  const { trace } = candidate;
  const { verdict, reason, suggestion, needs = [], unread = [] } = judge(candidate);
  return {
    verdict,
    suggested_base: suggestion?.reference ?? null,
    reason,
    note: suggestion?.note ?? null,
    basis: trace ? 'trace' : 'static',
    needs: needs.slice(0, MOST_NEEDS),
    more_needs: Math.max(needs.length - MOST_NEEDS, 0),
    unread,
    not_exercised: trace?.gaps ?? UNTRACED,
  };
}
