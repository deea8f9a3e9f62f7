import { z } from 'zod';
import { count, lineNumber, type Severity } from '../../contract/measures';
import { RAN, scannerOutcome } from '../../contract/outcome';
import { defineProbe } from '../../contract/probe';
import type { FileScan, IndexedText } from '../../contract/scanning';
import { placeFindings } from '../../engine/findings/place';
import { fingerprintOf } from '../../engine/redaction';
import { fileByFile } from '../../engine/running/file-scan';
import { findSecrets, type SecretMatch } from '../../formats/secrets/detect';
import { isLockFile, looksMinified } from '../../formats/source/generated';
import { rankSecret, SECRET_HELP } from '../ranking';
import { scanResult, textFiles } from './scanning';

const NAME = 'secrets';

const detail = z.strictObject({
  rule_id: z.string(),
  file: z.string(),
  line: lineNumber,
  match_fingerprint: z.string(),
});

const SEVERITY: Record<SecretMatch['certainty'], Severity> = {
  certain: 'high',
  likely: 'medium',
  local: 'low',
  unlikely: 'info',
};
const ALLOWED = /gitleaks:allow|pragma: allowlist secret/;

function examine(source: IndexedText): FileScan<z.infer<typeof detail>> {
  const { path, text } = source;
  const matches = findSecrets(text);
  if (matches.length === 0) return {};
  // Generated files are full of random names and hashes, so only a telling shape counts there.
  const isGenerated = isLockFile(path) || looksMinified(text);
  const lineOf = ({ start }: SecretMatch) => source.lines.positionAt(start).line;
  const reported = matches.filter(
    (match) =>
      !(isGenerated && match.rule === 'high-entropy-assignment') &&
      !ALLOWED.test(source.lines.lineText(lineOf(match)).slice(-200)),
  );
  const drafts = reported.map(({ rule, label, certainty, start, end }) => {
    const advice =
      certainty === 'local'
        ? 'It seems to be for local development; make sure that nothing deployed uses it.'
        : 'Revoke it, then load the new one from the environment or a secret store.';
    const message = `This looks like ${label}. ${advice}`;
    return rankSecret(
      { rule, severity: SEVERITY[certainty], message, span: { start, end }, topic: 'secret', helpUrl: SECRET_HELP },
      source,
    );
  });
  return {
    details: reported.map((match) => ({
      rule_id: match.rule,
      file: path,
      line: lineOf(match),
      match_fingerprint: fingerprintOf(text.slice(match.start, match.end)),
    })),
    findings: placeFindings(NAME, source, drafts),
    secrets: matches.map(({ start, end }) => ({ start, end })),
  };
}

export const secrets = defineProbe({
  name: NAME,
  version: '2',
  layer: 'G',
  description: 'Provider tokens, private keys, credentials in URLs and random values assigned to secret names.',
  category: 'secret',
  isScanner: true,
  heaviness: 'medium',
  timeoutSeconds: 60,
  cache: 'per-file',
  isFileLocal: true,
  slice: z.strictObject({ outcome: scannerOutcome, files_scanned: count, findings_detail: z.array(detail) }),
  inputs: textFiles,
  emptySlice: (outcome) => ({ outcome, files_scanned: 0, findings_detail: [] }),
  async run({ scanFiles }) {
    const scanned = await scanFiles(fileByFile(examine), { batchSize: 50 });
    return {
      ...scanResult(scanned),
      slice: { outcome: RAN, files_scanned: scanned.filesScanned, findings_detail: scanned.details },
    };
  },
});
