import { describeError } from '../../contract/errors';
import type { RepoFile } from '../../contract/repository';
import { SourceText } from '../../engine/running/file-scan';
import { bodyByteOffset, readFrontMatter } from '../../formats/documents/front-matter';
import { decodeText } from '../../formats/text';
import type { FileProblems } from '../file-problems';

export const HEAD_BYTES = 64 * 1024;

/** A document's front matter and where its body starts, from its first 64 KiB. Undefined when it cannot be read. */
export function readHead(file: RepoFile, problems: FileProblems) {
  try {
    const bytes = file.bytes(HEAD_BYTES);
    const text = decodeText(bytes);
    if (text === null) throw new Error('it is not a text file');
    const frontMatter = readFrontMatter(text);
    const { problem, bodyOffset } = frontMatter;
    if (problem)
      problems.add(
        new SourceText(file.path, text),
        `frontmatter_${problem.kind}`,
        problem.message,
        problem.span,
        'low',
      );
    return {
      frontMatter,
      hasBody: file.size > HEAD_BYTES || text.slice(bodyOffset).trim() !== '',
      bodyByteOffset: bodyByteOffset(bytes, frontMatter),
    };
  } catch (error) {
    const message = `This file was not read: ${describeError(error)}.`;
    problems.add(new SourceText(file.path, ''), 'file_read_failed', message, undefined, 'low');
    return undefined;
  }
}
