import assert from 'node:assert/strict';
import { projectRoot } from '../support/repo.js';
import { containersLeft, serviceRepo } from '../support/traced-service.js';
import { until } from '../support/wait.cjs';
import { WebEditor } from '../support/web-editor.js';
import { Workbench } from '../support/workbench.js';

describe('Trace container, in the editor', function () {
  this.timeout(240_000);
  let editor;
  after(() => editor?.stop());

  it('can be cancelled, sharpens the Containers view, and turns stale with the Dockerfile', async () => {
    const scenarios = { scenarios: { smoke_test: { requests: ['/report'] } } };
    const repo = serviceRepo(['ENTRYPOINT ["/app/service"]'], { scenarios });
    repo.writeHome({ 'config.yaml': 'container_engine: podman\nskip: [semgrep, gitleaks, sbom]' });
    editor = await new WebEditor({ env: repo.env }).start();
    const workbench = new Workbench(await editor.open({ folder: repo.root }, { extension: projectRoot }));
    await workbench.openSidebar();
    await workbench.showOnly('Containers');
    await workbench.unfold('Containers', 'Minimal base');
    await workbench.row('Containers', 'Build and trace the container').waitFor();

    const original = repo.read('.codegenie/scenarios.yaml');
    repo.write({ '.codegenie/scenarios.yaml': 'port: 81\nscenarios: { startup: { timeout_seconds: 200 } }' });
    await workbench.runCommand('Codegenie: Trace container');
    await workbench.notification(/runtime_trace: .*startup/).waitFor();
    assert.notEqual(containersLeft(), '');
    await workbench.row('Containers', /User.*1000/).waitFor();
    await workbench.runCommand('Codegenie: Cancel gathering');
    await until(() => containersLeft() === '');

    repo.write({ '.codegenie/scenarios.yaml': original });
    await workbench.runCommand('Codegenie: Trace container');
    await workbench.row('Containers', /Minimal base.*· traced/).waitFor();
    await workbench.screenshot('traced');
    await workbench.row('Containers', 'Build and trace the container').waitFor({ state: 'hidden' });

    repo.write({ Dockerfile: `${repo.read('Dockerfile')}ENV A=1\n` });
    await workbench.row('Containers', /Minimal base.*stale trace/).waitFor();
  });
});
