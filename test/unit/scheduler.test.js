import assert from 'node:assert/strict';
import { setImmediate } from 'node:timers/promises';
import { z } from 'zod';
import { scannerOutcome, RAN } from '../../src/contract/outcome';
import { gather } from '../../src/engine/running/gather';
import { schedule, selectProbes } from '../../src/engine/running/scheduler';
import { Workspace } from '../../src/engine/running/workspace';
import { Repo } from '../support/repo.js';

const healthy = { slice: { outcome: RAN }, confidence: 'high' };
const probe = (name, fields) => ({
  name,
  version: '1',
  layer: 'G',
  heaviness: 'light',
  runsLast: false,
  requires: [],
  timeoutSeconds: 60,
  cache: 'whole',
  slice: z.strictObject({ outcome: scannerOutcome }),
  inputs: () => [],
  emptySlice: (outcome) => ({ outcome }),
  run: () => healthy,
  ...fields,
});

async function gatherWith(probes, { repo = new Repo(), signal, ...options } = {}) {
  Object.assign(process.env, repo.env);
  return gather(await Workspace.open({ directory: repo.root, probes, signal }), options);
}

describe('the scheduler', () => {
  it('starts heavy probes first, waits for what is required, and keeps to its slots', async () => {
    const events = [];
    const probes = [
      probe('last', { runsLast: true }),
      probe('reader', { requires: ['light'] }),
      probe('light'),
      probe('medium', { heaviness: 'medium' }),
      probe('heavy', { heaviness: 'heavy' }),
    ];
    let releaseHeavy;
    await schedule(
      probes,
      async ({ name }) => {
        events.push(`+${name}`);
        await (name === 'heavy' ? new Promise((resolve) => (releaseHeavy = resolve)) : setImmediate());
        events.push(`-${name}`);
        if (name === 'reader') releaseHeavy();
      },
      1,
    );
    assert.equal(events.join(' '), '+heavy +medium -medium +light -light +reader -reader -heavy +last -last');
  });

  it('names probes that require each other', async () => {
    await assert.rejects(
      schedule([probe('a', { requires: ['b'] }), probe('b', { requires: ['a'] })], async () => {}),
      /require each other: a, b/,
    );
  });

  it('brings in what --only requires', () => {
    const probes = [
      probe('a'),
      probe('b', { requires: ['a'] }),
      probe('c', { requires: ['b'] }),
      probe('d'),
      probe('last', { runsLast: true }),
    ];
    assert.deepEqual(
      selectProbes(probes, ['c'], []).map(({ name }) => name),
      ['a', 'b', 'c', 'last'],
    );
  });
});

describe('a gather', () => {
  it('records a probe that throws, hangs or returns an invalid slice, and goes on', async () => {
    const repo = new Repo();
    let upstreamSeen = 'never asked';
    const throws = probe('throws', {
      run: () => {
        throw new Error(`no ${repo.path('a.txt')}`);
      },
    });
    const { envelope } = await gatherWith(
      [
        throws,
        probe('hangs', { timeoutSeconds: 0.05, run: () => new Promise(() => {}) }),
        probe('spins', { timeoutSeconds: 0.05, run: () => /(a+)+$/.test(`${'a'.repeat(99)}!`) }),
        probe('invalid', { run: () => ({ ...healthy, slice: { outcome: RAN, surprise: 1 } }) }),
        probe('unprepared', {
          inputs: () => {
            throw new Error('no inputs');
          },
        }),
        probe('reader', {
          requires: ['throws', 'unprepared'],
          run: ({ upstream }) => ((upstreamSeen = upstream(throws)), healthy),
        }),
      ],
      { repo },
    );
    const { hangs, invalid, reader } = envelope.probes;
    assert.deepEqual(envelope.probes.throws.errors, ['throws crashed: no a.txt']);
    assert.deepEqual(hangs.slice.outcome, {
      kind: 'failed',
      exit_code: 124,
      stderr_tail: 'hangs.timeout',
      reason: null,
    });
    assert.deepEqual(envelope.probes.spins.errors, ['spins timed out after 0.05 s']);
    assert.match(invalid.errors[0], /its slice is invalid.*surprise/);
    assert.deepEqual([hangs.confidence, reader.state, upstreamSeen], ['low', 'ran', undefined]);
  });

  it('does not cache a failure', async () => {
    const repo = new Repo();
    let runs = 0;
    const flaky = probe('flaky', {
      run: () => {
        if (++runs === 1) throw new Error('once');
        return healthy;
      },
    });
    const states = [];
    for (let round = 0; round < 3; round++)
      states.push((await gatherWith([flaky], { repo })).envelope.probes.flaky.state);
    assert.deepEqual([states, runs], [['failed', 'ran', 'ran'], 2]);
  });

  it('reports the quick results while heavy probes still run', async () => {
    const releases = [];
    const slow = (name) =>
      probe(name, { heaviness: 'heavy', run: () => new Promise((resolve) => releases.push(() => resolve(healthy))) });
    const interims = [];
    const onInterim = ({ envelope, pending }) => {
      interims.push([Object.keys(envelope.probes), pending]);
      releases.shift()();
    };
    await gatherWith([slow('slow'), slow('slower'), probe('quick')], { onInterim });
    assert.deepEqual(interims, [
      [['quick'], ['slow', 'slower']],
      [['slow', 'quick'], ['slower']],
    ]);
  });

  it('stops when it is cancelled', async () => {
    const controller = new AbortController();
    let hasRunLast = false;
    const probes = [
      probe('endless', { run: () => new Promise(() => controller.abort()) }),
      probe('last', { runsLast: true, run: () => (hasRunLast = true) }),
    ];
    await assert.rejects(gatherWith(probes, { signal: controller.signal }), { name: 'AbortError' });
    assert.equal(hasRunLast, false);
  });
});
