import { readdirSync, readFileSync, statSync } from 'node:fs';
import path from 'node:path';
import Ajv from 'ajv';
// Several times quicker than `yaml` at reading, which shows on a context with coverage in it.
import { CORE_SCHEMA, load, YAMLException } from 'js-yaml';
import { SCHEMA_VERSION, type Envelope } from '../../contract/envelope';
import { describeError, UserError } from '../../contract/errors';
import { decodeText } from '../../formats/text';
import { packageRoot } from '../platform/locations';
import { describeLimit, MEGABYTE, resolveInside } from '../repository/file';
import { CONTEXT_FOLDER, ENVELOPE_FILE, exists } from './folder';

const MAX_BYTES = 256 * MEGABYTE;
export const ENVELOPE_PATH = `${CONTEXT_FOLDER}/${ENVELOPE_FILE}`;

/** The writer makes none, and a few nested ones expand to more than memory holds. */
function refuseAliases(_event: string, state: object): void {
  if ((state as { anchor?: unknown }).anchor) throw new Error('it holds a YAML anchor');
}

let validator: Ajv | undefined;

function loadSchemas(): Ajv {
  const folder = path.join(packageRoot, 'schemas');
  const schemas = readdirSync(folder).map(
    (name) => JSON.parse(readFileSync(path.join(folder, name), 'utf8')) as object,
  );
  return new Ajv({ schemas, validateSchema: false, meta: false, logger: false, code: { optimize: false } });
}

function validate(value: unknown): Envelope {
  const version = (value as Partial<Record<keyof Envelope, unknown>> | null)?.schema_version;
  if (typeof version === 'number' && version > SCHEMA_VERSION) {
    throw new Error(`a newer Codegenie wrote it (format ${version}; this one reads ${SCHEMA_VERSION})`);
  }
  const ajv = (validator ??= loadSchemas());
  if (!ajv.validate('repo-context.schema.json', value))
    throw new Error(ajv.errorsText(ajv.errors?.slice(0, 1), { dataVar: 'the context' }));
  return value as Envelope;
}

/** Up to version 0.2, a cause was stored in words alone. */
function addCauseKinds({ probes }: Envelope): void {
  for (const entry of Object.values(probes))
    if (entry.state === 'skipped' && entry.cause?.endsWith(' is not installed')) entry.cause_kind ??= 'not_installed';
}

/** The stored envelope, checked against the shipped schemas; undefined when there is none. */
export function readEnvelope(root: string): Envelope | undefined {
  if (!exists(root, ENVELOPE_PATH)) return undefined;
  try {
    const file = resolveInside(root, ENVELOPE_PATH);
    const stats = statSync(file);
    if (!stats.isFile()) throw new Error('it is not a file');
    if (stats.size > MAX_BYTES) throw new Error(describeLimit(MAX_BYTES));
    const text = decodeText(readFileSync(file)) ?? '';
    const envelope = validate(load(text, { schema: CORE_SCHEMA, listener: refuseAliases }));
    addCauseKinds(envelope);
    return envelope;
  } catch (error) {
    const cause =
      error instanceof YAMLException ? `line ${error.mark.line + 1}: ${error.reason}` : describeError(error);
    throw new UserError(`${ENVELOPE_PATH}: cannot be used, ${cause}.`);
  }
}
