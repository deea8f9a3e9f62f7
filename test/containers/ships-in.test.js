import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import path from 'node:path';
import { shippingResolver } from '../../src/model/image/shipping/resolve';
import { buildImage, copyBusybox, listImageFiles, podman } from '../support/containers.js';
import { readTree, Repo, scratchFolder } from '../support/repo.js';
import { CASES, MARK, predicted, repoOf } from '../support/ships-in-cases.js';

function unpack(archive) {
  const folder = scratchFolder();
  execFileSync('tar', ['--extract', `--file=${archive}`, `--directory=${folder}`]);
  return folder;
}

const markedFiles = (folder) =>
  Object.entries(readTree(folder))
    .filter(([, text]) => text.startsWith(MARK))
    .map(([place, text]) => `${text.slice(MARK.length)} > /${place}`)
    .sort();

function reallyIn(image) {
  const archive = path.join(scratchFolder(), 'files.tar');
  const container = podman('create', '--network=none', '--pull=never', image, 'never-started');
  podman('export', `--output=${archive}`, container);
  podman('rm', container);
  return markedFiles(unpack(archive));
}

describe('ships_in, against images that Podman builds', () => {
  for (const each of CASES.filter(({ isBuildKitOnly }) => !isBuildKitOnly)) {
    it(`agrees on ${each.name}`, async () => {
      const repo = repoOf(each);
      const said = await predicted(repo, each.files);
      if (each.dockerfile.includes('busybox')) copyBusybox(repo.path('busybox'));
      const { at = 'Dockerfile', context = '.', target, args } = each;
      assert.deepEqual(said, reallyIn(buildImage(repo.path(context), { dockerfile: repo.path(at), target, args })));
    });
  }

  it('is right that a file which RUN removes can still be read from the image', async () => {
    const repo = new Repo({
      Dockerfile: 'FROM scratch\nCOPY busybox /bin/rm\nCOPY key /\nRUN ["/bin/rm", "/key"]\n',
      key: `${MARK}key`,
    });
    copyBusybox(repo.path('busybox'));
    const image = podman('build', '--quiet', '--network=none', '--pull=never', '--layers', repo.root)
      .split('\n')
      .at(-1);
    const archive = path.join(scratchFolder(), 'image.tar');
    podman('save', '--quiet', `--output=${archive}`, image);
    const saved = unpack(archive);
    const [{ Layers }] = JSON.parse(readFileSync(path.join(saved, 'manifest.json'), 'utf8'));

    assert.ok(!listImageFiles(image).includes('/key'));
    assert.deepEqual(
      Layers.flatMap((layer) => markedFiles(unpack(path.join(saved, layer)))),
      ['key > /key'],
    );
    assert.deepEqual(
      shippingResolver((await repo.gather({ only: ['image_contents'] })).slice('image_contents'))('key'),
      [{ dockerfile: 'Dockerfile', line: 3, destination: '/key', originLine: 3, removedLine: 4 }],
    );
  });
});
