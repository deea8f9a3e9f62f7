import { readdirSync, readFileSync } from 'node:fs';
import path from 'node:path';

/** Their npm packages carry no licence of the program itself. Both are under the MIT terms, as this project is. */
const PROGRAMS = [
  ['ripgrep (MIT or Unlicense)', 'Copyright (c) 2015 Andrew Gallant'],
  ['ast-grep (MIT)', 'Copyright (c) 2022 Herrington Darkholme'],
];

function packageNotice(folder) {
  const { name, version, license } = JSON.parse(readFileSync(path.join(folder, 'package.json'), 'utf8'));
  const file = readdirSync(folder).find((each) => /^licen[cs]e/i.test(each));
  return [
    `${name} ${version} (${license})`,
    ...(file ? [readFileSync(path.join(folder, file), 'utf8').trim()] : []),
  ].join('\n\n');
}

/** The licences of the bundled programs, and of the packages that these bundled files come from. */
export function thirdPartyNotices(root, bundledFiles) {
  const terms = /Permission is hereby[^]*/.exec(readFileSync(path.join(root, 'LICENSE'), 'utf8'))[0].trim();
  const folders = bundledFiles.flatMap((file) => /^.*node_modules\/(@[^/]+\/)?[^/]+/.exec(file)?.[0] ?? []);
  const notices = [
    ...PROGRAMS.map((heading) => [...heading, terms].join('\n\n')),
    ...[...new Set(['node_modules/@vscode/ripgrep', ...folders])]
      .map((folder) => packageNotice(path.resolve(root, folder)))
      .sort(),
  ];
  return `${notices.join(`\n\n${'-'.repeat(72)}\n\n`)}\n`;
}
