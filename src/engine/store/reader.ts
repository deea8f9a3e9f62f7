import { readdirSync, readFileSync, statSync } from 'node:fs';
import path from 'node:path';
import Ajv from 'ajv';
import { parse } from 'yaml';
import { decodeText } from '../../formats/text';
import { SCHEMA_VERSION, type Envelope } from '../envelope';
import { describeError, UserError } from '../errors';
import { packageRoot } from '../locations';
import { describeLimit, MEGABYTE, resolveInside } from '../repository/file';
import { CONTEXT_FOLDER, ENVELOPE_FILE, exists } from './folder';

const MAX_BYTES = 256 * MEGABYTE;
export const ENVELOPE_PATH = `${CONTEXT_FOLDER}/${ENVELOPE_FILE}`;

function validate(value: unknown): Envelope {
  const version = (value as Partial<Record<keyof Envelope, unknown>> | null)?.schema_version;
  if (typeof version === 'number' && version > SCHEMA_VERSION) {
    throw new Error(`a newer Codegenie wrote it (format ${version}; this one reads ${SCHEMA_VERSION})`);
  }
  const folder = path.join(packageRoot, 'schemas');
  const schemas = readdirSync(folder).map(
    (name) => JSON.parse(readFileSync(path.join(folder, name), 'utf8')) as object,
  );
  const ajv = new Ajv({ schemas, validateSchema: false, meta: false, logger: false, code: { optimize: false } });
  if (!ajv.validate('repo-context.schema.json', value))
    throw new Error(ajv.errorsText(ajv.errors?.slice(0, 1), { dataVar: 'the context' }));
  return value as Envelope;
}

/** The stored envelope, checked against the shipped schemas; undefined when there is none. */
export function readEnvelope(root: string): Envelope | undefined {
  if (!exists(root, ENVELOPE_PATH)) return undefined;
  try {
    const file = resolveInside(root, ENVELOPE_PATH);
    const stats = statSync(file);
    if (!stats.isFile()) throw new Error('it is not a file');
    if (stats.size > MAX_BYTES) throw new Error(describeLimit(MAX_BYTES));
    return validate(parse(decodeText(readFileSync(file)) ?? '', { prettyErrors: false, logLevel: 'error' }));
  } catch (error) {
    throw new UserError(`${ENVELOPE_PATH}: cannot be used, ${describeError(error)}.`);
  }
}
