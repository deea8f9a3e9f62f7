import type { Envelope } from '../contract/envelope';
import { UserError } from '../contract/errors';
import { assess, indicesOf } from '../engine/freshness/assess';
import { redact } from '../engine/redaction';
import { resolveRoot } from '../engine/repository/inventory';
import { ENVELOPE_PATH, readEnvelope } from '../engine/store/reader';
import { openWorkspace, type RepositoryOptions } from './gather';

/** Judges the stored context, or the one given, without running a probe. */
export async function contextStatus(request: RepositoryOptions & { envelope?: Envelope }) {
  const envelope = request.envelope ?? readEnvelope(resolveRoot(request.directory));
  if (!envelope)
    throw new UserError(`${request.directory}: there is no ${ENVELOPE_PATH} yet. Run "codegenie gather" first.`);
  const workspace = await openWorkspace(request);
  const statuses = await assess(workspace, envelope, envelope);
  workspace.toolbox.saveVersions();
  return redact({ indices: indicesOf(statuses), probes: statuses });
}
