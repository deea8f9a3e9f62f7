import assert from 'node:assert/strict';
import { buildImage, copyBusybox, listImageFiles, podman } from '../support/containers.js';
import { Repo } from '../support/repo.js';

describe('the Podman of these tests', () => {
  it('builds, lists and runs an image without pulling one', () => {
    const repo = new Repo({ Dockerfile: 'FROM scratch\nCOPY busybox /bin/sh\nCOPY a.txt /app/\n', 'a.txt': 'a' });
    copyBusybox(repo.path('busybox'));
    const image = buildImage(repo.root);
    assert.deepEqual(listImageFiles(image), ['/app/a.txt', '/bin/sh']);
    assert.equal(podman('run', '--rm', '--network=none', image, '/bin/sh', '-c', 'echo $$'), '1');
  });
});
