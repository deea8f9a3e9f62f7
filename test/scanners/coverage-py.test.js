import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { Repo } from '../support/repo.js';
import { coveragePy } from '../support/scanners.js';

describe("coverage.py's lcov report", () => {
  it('is read with its checksums, from a package of a monorepo', async () => {
    const repo = new Repo({
      'api/shop/price.py': 'def price(amount):\n    if amount < 0:\n        raise ValueError\n    return amount * 2\n',
      'api/check.py': 'from shop.price import price\nprice(1)\n',
      'api/.coveragerc': '[run]\ninclude = shop/*\nbranch = True\n[lcov]\nline_checksums = True\n',
    });
    for (const args of [
      ['run', 'check.py'],
      ['lcov', '-o', 'coverage/lcov.info'],
    ])
      execFileSync(coveragePy, args, { cwd: repo.path('api') });
    assert.match(repo.read('api/coverage/lcov.info'), /^DA:3,0,\S+$/m);
    const { slice } = await repo.gather({ only: ['test_coverage_mapping'] });
    assert.deepEqual(slice('test_coverage_mapping').findings_detail, [
      {
        test_file: null,
        test_name: null,
        source_file: 'api/shop/price.py',
        lines_covered: [1, 2, 4],
        lines_uncovered: [3],
      },
    ]);
  });
});
