import type { Envelope } from '../../contract/envelope';
import type { Interim } from '../../engine/running/gather';
import { isImageFinding } from '../../report/image-finding';

/** The images are judged after a trace, which takes minutes. Until then the earlier ones stand, with their findings. */
export function withEarlierImages(interim: Interim, earlier: Envelope | undefined): Interim {
  const { envelope, pending } = interim;
  const images = earlier?.probes.images;
  if (!images || !pending.includes('images')) return interim;
  const findings = [
    ...earlier.findings.filter(isImageFinding),
    ...envelope.findings.filter((each) => !isImageFinding(each)),
  ];
  return { ...interim, envelope: { ...envelope, probes: { ...envelope.probes, images }, findings } };
}
