import { existsSync, readdirSync, readFileSync } from 'node:fs';
import path from 'node:path';

/** The licences of the packages that are bundled into the VSIX. */
export function thirdPartyNotices(root) {
  const { packages } = JSON.parse(readFileSync(path.join(root, 'package-lock.json'), 'utf8'));
  return Object.entries(packages)
    .filter(
      ([location, { dev, optional }]) => location !== '' && !dev && !optional && existsSync(path.join(root, location)),
    )
    .map(([location, { version, license }]) => {
      const folder = path.join(root, location);
      const file = readdirSync(folder).find((name) => /^licen[cs]e/i.test(name));
      const heading = `${location.replace(/^.*node_modules\//, '')} ${version} (${license})`;
      return file ? `${heading}\n\n${readFileSync(path.join(folder, file), 'utf8').trim()}\n` : `${heading}\n`;
    })
    .join(`\n${'-'.repeat(72)}\n\n`);
}
