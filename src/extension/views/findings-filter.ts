import * as vscode from 'vscode';
import type { Finding } from '../../contract/finding';
import { plainLine } from '../../formats/text';
import type { Folder } from '../folder';
import type { Folders } from '../folders';

const GROUPINGS = ['severity', 'file', 'rule', 'owner'] as const;
export type Grouping = (typeof GROUPINGS)[number];

interface Choices {
  grouping: Grouping;
  words: string;
  ref: string;
}
const STATE_KEY = 'findingsView';

/** Whether a finding holds the word or, for `!word`, lacks it. */
function testFor(word: string): (finding: Finding) => boolean {
  const isNegated = /^!./.test(word);
  const pattern = new RegExp(word.slice(isNegated ? 1 : 0).replace(/[\\^$.*+?()[\]{}|]/g, '\\$&'), 'i');
  const holds = (text: string) => pattern.test(text);
  return ({ rule, path, severity, message, owners, seen_by }) =>
    isNegated !==
    (holds(path) || holds(rule) || holds(severity) || holds(message) || owners.some(holds) || seen_by.some(holds));
}

/** How the Findings view groups and narrows. The Problems panel is not affected. */
export class FindingsFilter implements vscode.Disposable {
  private choices: Choices;
  private readonly comparisons = new WeakMap<Folder, { ref: string; old?: Set<string>; problem?: string }>();
  private readonly changed = new vscode.EventEmitter<void>();
  private readonly subscriptions: vscode.Disposable;
  readonly onDidChange = this.changed.event;

  constructor(
    private readonly folders: Folders,
    private readonly state: vscode.Memento,
  ) {
    this.choices = state.get(STATE_KEY, { grouping: 'severity', words: '', ref: '' });
    const { registerCommand } = vscode.commands;
    // Each command takes its answer as an argument too, for key bindings. A view's button passes a row instead.
    const given = (value: unknown) => (typeof value === 'string' ? value : undefined);
    this.subscriptions = vscode.Disposable.from(
      this.changed,
      registerCommand('codegenie.groupFindings', (value) => this.askForGrouping(given(value))),
      registerCommand('codegenie.filterFindings', (value) => this.askForWords(given(value))),
      registerCommand('codegenie.findingsSince', (value) => this.askForRef(given(value))),
      registerCommand('codegenie.clearFilter', () => this.choose({ words: '', ref: '' })),
      folders.onDidGather((folder) => void this.compare(folder)),
    );
  }

  get grouping(): Grouping {
    return this.choices.grouping;
  }

  get isNarrowing(): boolean {
    return this.choices.words !== '' || this.choices.ref !== '';
  }

  /** For beside the view's title. */
  get description(): string {
    const { grouping, words, ref } = this.choices;
    const parts = [ref && `new since ${ref}`, words && `"${words}"`, grouping !== 'severity' && `by ${grouping}`];
    return plainLine(parts.filter(Boolean).join(', '));
  }

  /** While the comparison with a ref is missing, nothing is hidden and `problem` says so. */
  apply(folder: Folder): { findings: readonly Finding[]; problem?: string } {
    const { words, ref } = this.choices;
    if (!this.isNarrowing) return { findings: folder.findings.all };
    const comparison = this.comparisons.get(folder);
    const { old, problem = `Comparing with ${ref}…` } = comparison?.ref === ref ? comparison : {};
    const tests = words.split(/\s+/).filter(Boolean).map(testFor);
    const findings = folder.findings.all.filter(
      (finding) => !old?.has(finding.id) && tests.every((test) => test(finding)),
    );
    return { findings, problem: ref && !old ? problem : undefined };
  }

  dispose(): void {
    this.subscriptions.dispose();
  }

  private async askForGrouping(given?: string): Promise<void> {
    const items = GROUPINGS.map((label) => ({ label, description: label === this.grouping ? 'current' : undefined }));
    const picked = given ?? (await vscode.window.showQuickPick(items, { title: 'Group findings by' }))?.label;
    const grouping = GROUPINGS.find((each) => each === picked);
    if (grouping) await this.choose({ grouping });
  }

  private async askForWords(given?: string): Promise<void> {
    const prompt = 'Words in the rule, path, message, severity or owner. !word leaves out.';
    const words =
      given ?? (await vscode.window.showInputBox({ title: 'Filter findings', prompt, value: this.choices.words }));
    if (words !== undefined) await this.choose({ words: words.trim() });
  }

  private async askForRef(given?: string): Promise<void> {
    const prompt = 'A branch, tag or commit, such as main. HEAD shows what you have not committed. Empty shows all.';
    const title = 'Show only findings that are new since';
    const ref = given ?? (await vscode.window.showInputBox({ title, prompt, value: this.choices.ref || 'HEAD' }));
    if (ref === undefined) return;
    await this.choose({ ref: ref.trim() });
    await Promise.all(this.folders.all.map((folder) => this.compare(folder)));
  }

  private async choose(choices: Partial<Choices>): Promise<void> {
    this.choices = { ...this.choices, ...choices };
    this.changed.fire();
    await this.state.update(STATE_KEY, this.choices);
  }

  private async compare(folder: Folder): Promise<void> {
    const { ref } = this.choices;
    if (ref === '' || !folder.snapshot) return;
    const previous = this.comparisons.get(folder);
    const comparison = { ...(previous?.ref === ref && previous), ref };
    this.comparisons.set(folder, comparison);
    try {
      Object.assign(comparison, { old: new Set(await folder.call('alreadyIn', { ref })), problem: undefined });
    } catch (error) {
      Object.assign(comparison, { old: undefined, problem: (error as Error).message });
    }
    this.changed.fire();
  }
}
