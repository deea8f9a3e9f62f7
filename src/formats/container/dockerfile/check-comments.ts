// `# check=`, at the top of a Dockerfile or above one instruction.
import type { Span } from '../../../contract/positions';
import type { Dockerfile, Instruction } from './syntax';

const commented = new WeakMap<Dockerfile, Instruction[]>();

/** Few instructions have such a comment, and a long file can have thousands of findings. */
function commentedIn(dockerfile: Dockerfile): Instruction[] {
  const found =
    commented.get(dockerfile) ??
    dockerfile.instructions.filter(({ comments }) => comments.some((comment) => /^check\s*=/i.test(comment)));
  commented.set(dockerfile, found);
  return found;
}

/** `all` means BuildKit's own checks, whose names start with a capital. */
function isListed(dockerfile: Dockerfile, key: 'skip' | 'experimental', rule: string, span: Span): boolean {
  const instruction = commentedIn(dockerfile).find(({ start, end }) => start <= span.start && span.start < end);
  const above = instruction?.comments.map((comment) => /^check\s*=(.*)/i.exec(comment)?.[1] ?? '') ?? [];
  return [dockerfile.directives.check ?? '', ...above]
    .flatMap((setting) => new RegExp(`(?:^|;)\\s*${key}\\s*=([^;]*)`).exec(setting)?.[1]?.split(',') ?? [])
    .map((name) => name.trim())
    .some((name) => name === rule || (name === 'all' && /^[A-Z]/.test(rule)));
}

export const isWaived = (dockerfile: Dockerfile, rule: string, span: Span): boolean =>
  isListed(dockerfile, 'skip', rule, span);

export const isOptedIn = (dockerfile: Dockerfile, rule: string, span: Span): boolean =>
  isListed(dockerfile, 'experimental', rule, span);
