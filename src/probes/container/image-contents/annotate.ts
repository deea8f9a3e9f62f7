import type { Finding } from '../../../contract/finding';
import { severityRank } from '../../../contract/measures';
import { groupBy } from '../../../formats/text/lists';
import { shippingResolver, type Shipment } from '../../../model/image/shipping/resolve';
import type { ImageBuild, Role } from '../../../model/image/shipping/rules';

const ROLE_NOTES: Record<Exclude<Role, 'service'>, string> = {
  tool: 'a tool',
  development: 'a development image',
  test: 'a test image',
  example: 'an example',
  export: 'a stage that only hands out files',
};

function describeShipment({ dockerfile, line, destination, originLine, removedLine }: Shipment): string {
  const route = originLine === line ? '' : `, by way of line ${originLine}`;
  const removal = removedLine === null ? '' : ` Line ${removedLine} removes it, but it stays in the earlier layer.`;
  return `It ships in an image: the COPY at ${dockerfile}:${line} puts this file at ${destination}${route}.${removal}`;
}

const isAboveLow = ({ severity }: Finding) => severityRank(severity) > severityRank('low');

/** The role of the images that a line of a Dockerfile goes into, unless one of them is a service. */
function asideRoleAt(builds: readonly ImageBuild[], line: number): Exclude<Role, 'service'> | undefined {
  const holdsLine = ({ stages }: ImageBuild) =>
    stages.some(({ lines }) => !lines || (lines.first <= line && line <= lines.last));
  const holding = builds.filter(holdsLine);
  const roles = (holding.length > 0 ? holding : builds).map(({ role = 'service' }) => role);
  return roles.includes('service') ? undefined : roles.find((role) => role !== 'service');
}

export function annotateShipping(slice: { images: ImageBuild[] }): (finding: Finding) => Finding {
  const shipmentsOf = shippingResolver(slice);
  const byDockerfile = groupBy(slice.images, ({ dockerfile }) => dockerfile);

  function ranked(finding: Finding): Finding {
    if (finding.category === 'breaks' || finding.category === 'secret' || !isAboveLow(finding)) return finding;
    const role = asideRoleAt(byDockerfile.get(finding.path) ?? [], finding.range.start.line);
    return role
      ? { ...finding, severity: 'low', message: `${finding.message} Ranked lower: this is ${ROLE_NOTES[role]}.` }
      : finding;
  }

  function shipped(finding: Finding): Finding {
    const shipments = shipmentsOf(finding.path);
    if (shipments.length === 0) return finding;
    const placed = { ...finding, ships_in: [...new Set(shipments.map(({ dockerfile }) => dockerfile))] };
    // What ranks below medium was judged to be a local, test or sample value, and copying it does not make it real.
    if (finding.topic !== 'secret' || !isAboveLow(finding)) return placed;
    // An image that only tests use is not handed to anyone.
    const leak = shipments.find(({ dockerfile }) => byDockerfile.get(dockerfile)?.[0].role !== 'test');
    return leak ? { ...placed, severity: 'critical', message: `${finding.message} ${describeShipment(leak)}` } : placed;
  }

  return (finding) => shipped(ranked(finding));
}
