import type { ImageCheck } from '../app/image-check';
import type { Finding } from '../contract/finding';
import type { Position, Range } from '../contract/positions';
import type { SpotCheck } from '../engine/running/spot-check';
import { comparePositions } from '../formats/text/positions';
import { isImageFinding } from '../report/image-finding';

export interface TextEdit {
  range: Range;
  text: string;
}

/** A file as the editor knows it, ahead of the last gather. */
interface Local {
  findings: Finding[];
  changedAt: number;
  /** While there are unsaved edits, what to go back to if they are discarded. Null: what was gathered. */
  beforeEdits?: Finding[] | null;
}

function moved(position: Position, { range: { start, end }, text }: TextEdit, isEnd: boolean): Position {
  const order = comparePositions(position, start);
  if (order < 0 || (order === 0 && (isEnd || comparePositions(start, end) < 0))) return position;
  const lines = text.split('\n');
  const column = (lines.length > 1 ? 1 : start.column) + (lines.at(-1)?.length ?? 0);
  const after = { line: start.line + lines.length - 1, column };
  if (comparePositions(position, end) < 0) return after;
  return position.line === end.line
    ? { line: after.line, column: after.column + position.column - end.column }
    : { line: position.line + after.line - end.line, column: position.column };
}

function movedFinding(finding: Finding, edit: TextEdit): Finding {
  const move = ({ start, end }: Range) => {
    const from = moved(start, edit, false);
    const to = moved(end, edit, true);
    return { start: from, end: comparePositions(to, from) < 0 ? from : to };
  };
  const { range, fix } = finding;
  return { ...finding, range: move(range), ...(fix && { fix: { ...fix, range: move(fix.range) } }) };
}

const placedLike = (finding: Finding, { range, fix }: Finding): Finding => ({ ...finding, range, fix });
const byId = (findings: readonly Finding[] = []) => new Map(findings.map((finding) => [finding.id, finding]));
const isWithin = (path: string, folder: string) => path === folder || path.startsWith(`${folder}/`);

/**
 * The findings of one folder as they stand now. Every change has a time on one clock, and every result the time at
 * which it was asked for, so a late result never overwrites a newer one or revives a deleted file.
 */
export class LiveFindings {
  private clock = 0;
  private readonly gathered = new Map<string, Finding[]>();
  private readonly local = new Map<string, Local>();
  private readonly removedAt = new Map<string, number>();
  /** While files are ahead of the gather, these replace a file's findings about images: an edit elsewhere may change them. */
  private ofImages = new Map<string, Finding[]>();
  private everything?: Finding[];

  constructor(private readonly onChange: (paths: readonly string[]) => void) {}

  tick(): number {
    return ++this.clock;
  }

  get paths(): string[] {
    return [...new Set([...this.gathered.keys(), ...this.local.keys(), ...this.ofImages.keys()])];
  }

  /** The files that were edited or saved since the last gather began. */
  get changedPaths(): string[] {
    return [...this.local.keys()];
  }

  get all(): readonly Finding[] {
    return (this.everything ??= this.paths.flatMap((path) => this.in(path)));
  }

  in(path: string): Finding[] {
    const ofImages = this.ofImages.get(path);
    const own = this.own(path);
    return ofImages ? [...ofImages, ...own.filter((finding) => !isImageFinding(finding))] : own;
  }

  /** Takes in what a gather found, by file. `asOf` is when it began; null when it proves nothing about any change. */
  takeGather(changes: ReadonlyMap<string, Finding[]>, isWhole: boolean, asOf: number | null): void {
    const changed = new Set([...changes.keys(), ...(isWhole ? this.gathered.keys() : [])]);
    for (const path of changed) {
      const findings = changes.get(path) ?? [];
      const local = this.local.get(path);
      if (local?.beforeEdits !== undefined) this.refresh(local, this.gathered.get(path), findings);
      if (findings.length > 0) this.gathered.set(path, findings);
      else this.gathered.delete(path);
    }
    for (const [path, { changedAt, beforeEdits }] of this.local) {
      if (beforeEdits === undefined && changedAt < (asOf ?? 0) && this.local.delete(path)) changed.add(path);
    }
    const outdated = [...this.removedAt].filter(([, at]) => at < (asOf ?? 0));
    const hidden = outdated.length > 0 ? [...this.gathered.keys()].filter((path) => this.isRemoved(path)) : [];
    for (const [folder] of outdated) this.removedAt.delete(folder);
    this.announce([...changed, ...hidden, ...this.dropSettledImages()]);
  }

  /** Moves the file's findings along with edits that are not saved yet. */
  edit(path: string, edits: readonly TextEdit[]): number {
    const before = this.in(path);
    const local = this.local.get(path);
    const move = (finding: Finding) => edits.reduce(movedFinding, finding);
    const findings = this.own(path).map(move);
    const ofImages = this.ofImages.get(path);
    if (ofImages) this.ofImages.set(path, ofImages.map(move));
    const beforeEdits = local?.beforeEdits === undefined ? (local?.findings ?? null) : local.beforeEdits;
    this.local.set(path, { findings, changedAt: this.tick(), beforeEdits });
    this.announceIfDifferent(path, before);
    return this.clock;
  }

  save(path: string): number {
    this.local.set(path, { findings: this.own(path), changedAt: this.tick() });
    return this.clock;
  }

  /** The edits are gone: the buffer was reverted, reloaded or closed. */
  discard(path: string): void {
    const { beforeEdits } = this.local.get(path) ?? {};
    if (beforeEdits === undefined) return;
    const before = this.in(path);
    this.ofImages.delete(path);
    if (beforeEdits) this.local.set(path, { findings: beforeEdits, changedAt: this.tick() });
    else this.local.delete(path);
    this.announceIfDifferent(path, before);
    this.announce(this.dropSettledImages());
  }

  /** A file, or a folder with all that is in it. */
  remove(folder: string): void {
    const gone = this.gathered.has(folder) ? [folder] : this.paths.filter((path) => isWithin(path, folder));
    this.removedAt.set(folder, this.tick());
    for (const path of gone) {
      this.local.delete(path);
      this.ofImages.delete(path);
    }
    this.announce([...gone, ...this.dropSettledImages()]);
  }

  /** Takes in a check of one file that was asked for at `asOf`. What slower probes and the images said of it stays. */
  takeSpotCheck(path: string, { probes, findings }: SpotCheck, asOf: number): void {
    const local = this.local.get(path);
    if (local?.changedAt !== asOf) return;
    const before = this.in(path);
    const earlier = byId(local.findings);
    const isChecked = (probe: string) => probes.includes(probe);
    local.findings = [
      ...findings.map((finding) => {
        const known = earlier.get(finding.id);
        return known && !known.seen_by.every(isChecked) ? placedLike(known, finding) : finding;
      }),
      ...local.findings.filter((finding) => isImageFinding(finding) || !finding.seen_by.some(isChecked)),
    ];
    this.announceIfDifferent(path, before);
  }

  /** Takes in a check of the images that was asked for at `asOf`, in place of the one before it. */
  takeImageCheck(check: ImageCheck, asOf: number): void {
    const isLate = check.some(([path]) => (this.local.get(path)?.changedAt ?? 0) > asOf);
    if (isLate || this.local.size === 0) return;
    const paths = [...this.ofImages.keys(), ...check.map(([path]) => path)];
    const before = new Map(paths.map((path) => [path, this.in(path)]));
    this.ofImages = new Map(check.filter(([path]) => this.local.has(path) || !this.isRemoved(path)));
    for (const [path, findings] of before) this.announceIfDifferent(path, findings);
  }

  private own(path: string): Finding[] {
    return this.local.get(path)?.findings ?? (this.isRemoved(path) ? [] : (this.gathered.get(path) ?? []));
  }

  /** With no file ahead of it, the gather is right again. Returns the paths that go back to it. */
  private dropSettledImages(): string[] {
    if (this.local.size > 0) return [];
    const paths = [...this.ofImages.keys()];
    this.ofImages.clear();
    return paths;
  }

  /** A gather read the disk, so under unsaved edits it tells what each finding is, but not where. */
  private refresh(local: Local, before: Finding[] | undefined, now: Finding[]): void {
    const old = byId(before);
    const current = byId(now);
    const shown = byId(local.findings);
    local.beforeEdits = null;
    local.findings = [
      ...local.findings.flatMap((finding) => {
        const gathered = current.get(finding.id);
        if (gathered) return placedLike(gathered, finding);
        return old.has(finding.id) ? [] : finding;
      }),
      ...now.filter(({ id }) => !old.has(id) && !shown.has(id)),
    ];
  }

  private isRemoved(path: string): boolean {
    for (let end = path.length; this.removedAt.size > 0 && end > 0; end = path.lastIndexOf('/', end - 1)) {
      if (this.removedAt.has(path.slice(0, end))) return true;
    }
    return false;
  }

  private announceIfDifferent(path: string, before: readonly Finding[]): void {
    if (JSON.stringify(before) !== JSON.stringify(this.in(path))) this.announce([path]);
  }

  private announce(paths: readonly string[]): void {
    if (paths.length === 0) return;
    this.everything = undefined;
    this.onChange(paths);
  }
}
