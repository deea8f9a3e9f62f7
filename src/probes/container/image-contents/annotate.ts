import type { Finding } from '../../../contract/finding';
import { severityRank } from '../../../contract/measures';
import { isForTests } from './context';
import { shippingResolver, type Shipment } from './resolve';
import type { ImageContentsSlice } from './slice';

function describeShipment({ dockerfile, line, destination, originLine, removedLine }: Shipment): string {
  const route = originLine === line ? '' : `, by way of line ${originLine}`;
  const removal = removedLine === null ? '' : ` Line ${removedLine} removes it, but it stays in the earlier layer.`;
  return `It ships in an image: the COPY at ${dockerfile}:${line} puts this file at ${destination}${route}.${removal}`;
}

/** What ranks below medium was judged to be a local, test or sample value, and copying it does not make it real. */
const isLiveSecret = ({ topic, severity }: Finding) =>
  topic === 'secret' && severityRank(severity) >= severityRank('medium');

export function annotateShipping(slice: ImageContentsSlice): (finding: Finding) => Finding {
  const shipmentsOf = shippingResolver(slice);
  return (finding) => {
    const shipments = shipmentsOf(finding.path);
    if (shipments.length === 0) return finding;
    const shipped = { ...finding, ships_in: [...new Set(shipments.map(({ dockerfile }) => dockerfile))] };
    // An image that only tests use is not handed to anyone.
    const leak = isLiveSecret(finding) && shipments.find(({ dockerfile }) => !isForTests(dockerfile));
    return leak
      ? { ...shipped, severity: 'critical', message: `${finding.message} ${describeShipment(leak)}` }
      : shipped;
  };
}
