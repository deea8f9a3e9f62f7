// An image is judged from several files, so it is checked over all the unsaved ones together.
import * as vscode from 'vscode';
import { dockerfileNameMatch } from '../formats/container/dockerfile/file-name';
import type { Folder } from './folder';

const YAML_SCRIPT_OR_IGNORE_FILE = /\.(ya?ml|sh|(docker|container)ignore)$/i;

/** The folders whose check is under way, and whether another must follow it. */
const underWay = new WeakMap<Folder, { isWantedAgain: boolean }>();

export function mayShapeAnImage({ snapshot }: Folder, path: string): boolean {
  if (!snapshot) return false;
  return (
    dockerfileNameMatch(path) !== 'no' || YAML_SCRIPT_OR_IGNORE_FILE.test(path) || snapshot.imageInputs.includes(path)
  );
}

async function checkOnce(folder: Folder): Promise<void> {
  const unsaved = vscode.workspace.textDocuments.filter(({ isDirty }) => isDirty);
  const edits = folder.findings.changedPaths
    .filter((path) => mayShapeAnImage(folder, path))
    .map((path) => ({ path, text: unsaved.find(({ uri }) => folder.pathOf(uri) === path)?.getText() }));
  const asOf = folder.findings.tick();
  try {
    const check = edits.length > 0 ? await folder.call('imageCheck', { edits }) : [];
    if (check) folder.findings.takeImageCheck(check, asOf);
  } catch (error) {
    // The gather that follows a save reports the same trouble in full.
    folder.log('debug', `The images were not checked: ${(error as Error).message}`);
  }
}

/** One at a time, so that quick typing builds no queue. */
export async function checkImages(folder: Folder): Promise<void> {
  const running = underWay.get(folder);
  if (running) {
    running.isWantedAgain = true;
    return;
  }
  const turn = { isWantedAgain: true };
  underWay.set(folder, turn);
  while (turn.isWantedAgain) {
    turn.isWantedAgain = false;
    await checkOnce(folder);
  }
  underWay.delete(folder);
}
