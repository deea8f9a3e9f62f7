import { LineIndex } from '../../src/formats/text/positions';
import { examineCallers, examineFile, isExamined, mayCall } from '../../src/model/source/examine';
import { familyOfFile, followWrappers, listCalls, listDependencies, listUses } from '../../src/model/source/join';

/** What the process_calls probe makes of these files, without the engine. */
export async function evidenceOf(texts) {
  const files = Object.entries(texts)
    .filter(([path]) => isExamined(path))
    .map(([path, text]) => ({ path, text, lines: new LineIndex(text) }));
  const notes = files.flatMap(examineFile);
  const calls = await followWrappers(notes, async (family, wrappers) =>
    files
      .filter(({ path }) => familyOfFile(path) === family)
      .filter(mayCall(family, wrappers))
      .flatMap((file) => examineCallers(file, wrappers)),
  );
  return { calls: listCalls(calls), uses: listUses(notes), dependencies: listDependencies(notes) };
}
