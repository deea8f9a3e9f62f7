import { describeError } from '../../../contract/errors';
import type { RepoFile, Repository } from '../../../contract/repository';
import { markerFor } from '../../../engine/redaction';
import { describeLimit } from '../../../engine/repository/file';
import { YAML_MAX_BYTES } from '../../../formats/text/yaml';
import type { Texts, Unreadable } from '../../../model/service/texts';

export function textOrCause(file: RepoFile | undefined): string | Unreadable | undefined {
  if (file && file.size > YAML_MAX_BYTES) return { cause: `it is ${describeLimit(YAML_MAX_BYTES)}` };
  try {
    return file?.text();
  } catch (error) {
    return { cause: describeError(error) };
  }
}

/** These files and no others, each read once. */
export function textsOf(files: readonly RepoFile[], repository: Repository): Texts {
  const byPath = new Map(files.map((file) => [file.path, file]));
  const texts = new Map<string, ReturnType<Texts['read']>>();
  return {
    paths: [...byPath.keys()],
    read(path) {
      if (!texts.has(path)) texts.set(path, textOrCause(byPath.get(path)));
      return texts.get(path);
    },
    rootName: repository.name,
    hide: markerFor,
  };
}
