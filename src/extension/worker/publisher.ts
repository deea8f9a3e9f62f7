import { imageInputs } from '../../app/image-check/ties';
import { digestOfValue } from '../../engine/platform/digest';
import type { Interim } from '../../engine/running/gather';
import { groupBy } from '../../formats/text/lists';
import { imagesOf, whyNoImages } from '../../report/images';
import { knowledgeOf } from '../../report/knowledge';
import { stageOutlines } from '../../report/stages';
import type { Publication } from '../protocol';

/** Small enough that reading one part never holds up the extension host. */
const FINDINGS_PER_PART = 400;

/** Tells the extension host what differs from what it was told last. */
export class Publisher {
  private sent?: Map<string, string>;

  constructor(private readonly send: (publication: Publication) => void) {}

  publish({ envelope, statuses, pending }: Interim, asOf: number | null): void {
    const byPath = groupBy(envelope.findings, ({ path }) => path);
    const digests = new Map([...byPath].map(([path, findings]) => [path, digestOfValue(findings)]));
    const { sent } = this;
    const changed = [...new Set([...digests.keys(), ...(sent?.keys() ?? [])])].filter(
      (path) => digests.get(path) !== sent?.get(path),
    );
    let part: Extract<Publication, { kind: 'findings' }>['byPath'] = [];
    let size = 0;
    for (const path of changed) {
      const findings = byPath.get(path) ?? [];
      part.push([path, findings]);
      size += findings.length + 1;
      if (size < FINDINGS_PER_PART && path !== changed.at(-1)) continue;
      this.send({ kind: 'findings', byPath: part });
      part = [];
      size = 0;
    }
    const snapshot = {
      images: imagesOf(envelope),
      wereImagesRead: envelope.probes.images?.state === 'ran',
      whyNoImages: whyNoImages(envelope),
      stages: stageOutlines(envelope),
      imageInputs: imageInputs(envelope),
      knowledge: knowledgeOf(envelope),
      statuses,
      pending,
      warnings: envelope.warnings,
    };
    this.send({ kind: 'snapshot', snapshot, isWhole: sent === undefined, asOf });
    this.sent = digests;
  }
}
