import * as vscode from 'vscode';
import { dockerfileNameMatch } from '../../formats/container/dockerfile/file-name';
import { plainLine } from '../../formats/text';
import type { Folders } from '../folders';
import { inertText, lineRange, textOf } from '../text';
import { graphPage } from './page';

const REDRAW_AFTER_MS = 400;
const DOCKERFILES: vscode.DocumentSelector = [
  { scheme: 'file', language: 'dockerfile' },
  { scheme: 'file', pattern: '**/*{[Dd]ocker,[Cc]ontainer}file*' },
];

/** One panel, which shows the Dockerfile that was last asked for and follows its edits. */
class GraphPanel implements vscode.Disposable {
  private panel?: vscode.WebviewPanel;
  private uri?: vscode.Uri;
  private timer?: NodeJS.Timeout;

  constructor(
    private readonly folders: Folders,
    private readonly media: vscode.Uri,
  ) {}

  async show(uri: vscode.Uri | undefined): Promise<void> {
    if (!uri || dockerfileNameMatch(this.folders.locate(uri)?.path ?? '') === 'no')
      return void vscode.window.showInformationMessage('Codegenie: open a Dockerfile of this workspace first.');
    this.uri = uri;
    this.panel ??= this.create();
    this.panel.reveal(this.panel.viewColumn ?? vscode.ViewColumn.Beside);
    await this.draw();
  }

  onEdit({ uri }: vscode.TextDocument): void {
    if (uri.toString() === this.uri?.toString()) this.redrawSoon();
  }

  redrawSoon(): void {
    if (!this.panel) return;
    clearTimeout(this.timer);
    this.timer = setTimeout(() => void this.draw().catch(() => undefined), REDRAW_AFTER_MS);
  }

  dispose(): void {
    clearTimeout(this.timer);
    this.panel?.dispose();
  }

  private create(): vscode.WebviewPanel {
    const options = { enableScripts: true, enableForms: false, localResourceRoots: [this.media] };
    const panel = vscode.window.createWebviewPanel('codegenie.stageGraph', 'Stages', vscode.ViewColumn.Beside, options);
    panel.onDidDispose(() => (this.panel = undefined));
    panel.webview.onDidReceiveMessage(({ line }: { line: unknown }) => {
      if (!this.uri || typeof line !== 'number' || !Number.isInteger(line) || line < 1) return;
      const beside = vscode.window.visibleTextEditors.find(
        ({ document }) => document.uri.toString() === this.uri?.toString(),
      );
      const viewColumn = beside?.viewColumn ?? vscode.ViewColumn.One;
      void vscode.window.showTextDocument(this.uri, { selection: lineRange(line), viewColumn });
    });
    return panel;
  }

  private async draw(): Promise<void> {
    const { uri } = this;
    const place = uri && this.folders.locate(uri);
    if (!place) return;
    const picture = await place.folder.call('stagePicture', {
      path: place.path,
      text: textOf(await vscode.workspace.openTextDocument(uri)),
    });
    if (!this.panel || this.uri !== uri) return;
    const { webview } = this.panel;
    const resource = (name: string) => webview.asWebviewUri(vscode.Uri.joinPath(this.media, name)).toString();
    this.panel.title = `Stages of ${inertText(place.path)}`;
    // The editor leaves a page alone when its text is the same.
    webview.html = graphPage(plainLine(place.path), picture, {
      source: webview.cspSource,
      style: resource('graph.css'),
      script: resource('graph.js'),
    });
  }
}

function lensProvider(folders: Folders): vscode.CodeLensProvider {
  return {
    onDidChangeCodeLenses: folders.onDidChange,
    async provideCodeLenses(document) {
      const { folder, path = '' } = folders.locate(document.uri) ?? {};
      if (!folder?.settings.get('stageGraph.codeLens') || dockerfileNameMatch(path) === 'no') return [];
      const stages = await folder.call('stageLines', { path, text: textOf(document) }).catch(() => []);
      return stages.map(({ line, caption }) => {
        const title = caption === null ? 'Stage graph' : `Stage graph · ${caption}`;
        return new vscode.CodeLens(lineRange(line), {
          title,
          command: 'codegenie.showStageGraph',
          arguments: [document.uri],
        });
      });
    },
  };
}

export function offerStageGraph(folders: Folders, extensionUri: vscode.Uri): vscode.Disposable {
  const panel = new GraphPanel(folders, vscode.Uri.joinPath(extensionUri, 'media'));
  // A lens gives its file, a row of the Containers view gives itself, and the palette gives nothing.
  const show = (given?: vscode.Uri | { target?: { uri: vscode.Uri } }) =>
    panel.show(
      given instanceof vscode.Uri ? given : (given?.target?.uri ?? vscode.window.activeTextEditor?.document.uri),
    );
  return vscode.Disposable.from(
    panel,
    vscode.commands.registerCommand('codegenie.showStageGraph', show),
    vscode.workspace.onDidChangeTextDocument(({ document }) => panel.onEdit(document)),
    folders.onDidChange(() => panel.redrawSoon()),
    vscode.languages.registerCodeLensProvider(DOCKERFILES, lensProvider(folders)),
  );
}
