import path from 'node:path';
import * as vscode from 'vscode';
import type { Folders } from './folders';

const PREFIX = 'codegenie_';

interface Manifest {
  version: string;
  contributes: { languageModelTools: { name: string }[] };
}

/** In VS Code from 1.101. */
interface McpApi {
  McpStdioServerDefinition?: new (
    label: string,
    command: string,
    args: string[],
    env: Record<string, string>,
    version: string,
  ) => object;
  lm: {
    registerMcpServerDefinitionProvider?(
      id: string,
      provider: { onDidChangeMcpServerDefinitions: vscode.Event<unknown>; provideMcpServerDefinitions(): object[] },
    ): vscode.Disposable;
  };
}

/** The named folder; else the one that the active file is in; else the first. */
function folderFor(folders: Folders, name: unknown) {
  const { all } = folders;
  const active = vscode.window.activeTextEditor && folders.locate(vscode.window.activeTextEditor.document.uri)?.folder;
  const folder = name
    ? all.find(({ workspaceFolder, directory }) => workspaceFolder.name === name || directory === name)
    : (active ?? all[0]);
  if (folder) return folder;
  throw new Error(
    all.length > 0
      ? `The folders are: ${all.map(({ workspaceFolder }) => workspaceFolder.name).join(', ')}.`
      : 'No folder is open.',
  );
}

function offerTool(folders: Folders, name: string): vscode.Disposable {
  return vscode.lm.registerTool<Record<string, unknown>>(name, {
    async invoke({ input: { folder, ...input } }) {
      const answer = await folderFor(folders, folder).call('answerTool', { name: name.slice(PREFIX.length), input });
      return new vscode.LanguageModelToolResult([new vscode.LanguageModelTextPart(answer)]);
    },
  });
}

/** One server for each folder, run by the editor's own Node. It starts scanners, so it waits for trust. */
export function mcpServers(folders: Folders, extensionPath: string) {
  return (vscode.workspace.isTrusted ? folders.all : []).map(({ workspaceFolder, directory }, _, all) => ({
    label: all.length > 1 ? `Codegenie (${workspaceFolder.name})` : 'Codegenie',
    command: process.execPath,
    args: [path.join(extensionPath, 'dist', 'cli.cjs'), 'mcp', directory],
    env: { ELECTRON_RUN_AS_NODE: '1' },
  }));
}

/** Offers coding agents the context as language-model tools and, where the editor can, as an MCP server. */
export function offerToAgents(
  folders: Folders,
  { extension, extensionPath }: vscode.ExtensionContext,
): vscode.Disposable {
  const { version, contributes } = extension.packageJSON as Manifest;
  const { lm, McpStdioServerDefinition: Definition } = vscode as McpApi;
  const changed = new vscode.EventEmitter<void>();
  // 1.100 has the functions as a proposal, and throws at an extension that calls them.
  const isSupported = vscode.version.localeCompare('1.101', 'en', { numeric: true }) >= 0;
  const server =
    isSupported &&
    Definition &&
    lm.registerMcpServerDefinitionProvider?.('codegenie', {
      onDidChangeMcpServerDefinitions: changed.event,
      provideMcpServerDefinitions: () =>
        mcpServers(folders, extensionPath).map(
          ({ label, command, args, env }) => new Definition(label, command, args, env, version),
        ),
    });
  return vscode.Disposable.from(
    ...contributes.languageModelTools.map(({ name }) => offerTool(folders, name)),
    ...(server ? [server] : []),
    changed,
    vscode.workspace.onDidChangeWorkspaceFolders(() => changed.fire()),
    vscode.workspace.onDidGrantWorkspaceTrust(() => changed.fire()),
  );
}
