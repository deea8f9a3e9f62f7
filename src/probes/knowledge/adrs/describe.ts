import type { IndexedText } from '../../../contract/scanning';
import { readAdr, readsAsAdr } from '../../../formats/documents/adr/record';
import { readMarkdown } from '../../../formats/documents/markdown';
import type { FileProblems } from '../../file-problems';
import { locationOf } from './locations';

export const describeAdr = (declared: readonly string[]) => (source: IndexedText, problems?: FileProblems) => {
  const { path, text } = source;
  const location = locationOf(path, declared);
  if (!location) return undefined;
  const document = readMarkdown(text);
  const item = readAdr(path, document);
  if (location.isShared && !readsAsAdr(path, document, item)) return undefined;
  if (item.title === '')
    problems?.add(
      source,
      'no_h1',
      'This decision record has no title. Start it with a line such as "# Use PostgreSQL".',
      undefined,
      'info',
    );
  return { item, document };
};
