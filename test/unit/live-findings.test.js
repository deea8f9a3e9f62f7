import assert from 'node:assert/strict';
import fc from 'fast-check';
import { LiveFindings } from '../../src/extension/live-findings';
import { LineIndex } from '../../src/formats/text/positions';
import { holds } from '../support/property.js';

const onLine = (line) => ({ start: { line, column: 1 }, end: { line, column: 5 } });
const finding = (id, line = 1, seen_by = ['quick']) => ({ id, range: onLine(line), seen_by, exception: null });
const checked = (...findings) => ({ probes: ['quick'], findings });
const newLine = { range: { start: { line: 1, column: 1 }, end: { line: 1, column: 1 } }, text: '\n' };

function start(byPath) {
  const live = new LiveFindings(() => {});
  const gather = (changes, asOf = live.tick()) => live.takeGather(new Map(Object.entries(changes)), false, asOf);
  gather(byPath);
  return { live, gather, shown: (path) => live.in(path).map(({ id, range }) => `${id}:${range.start.line}`) };
}

describe('live findings', () => {
  it('drop a check that an edit or a later save has overtaken', () => {
    const { live, shown } = start({ a: [finding('old')] });
    const [first, second] = [live.save('a'), live.save('a')];
    live.takeSpotCheck('a', checked(finding('second')), second);
    live.takeSpotCheck('a', checked(finding('first')), first);
    assert.deepEqual(shown('a'), ['second:1']);
  });

  it("move an image's findings with edits, drop a late check, and go back to the gather once nothing is ahead of it", () => {
    const ofImage = (id, line) => ({ ...finding(id, line, ['images']), probe: 'images', rule: 'missing-program' });
    const { live, gather, shown } = start({ b: [ofImage('old', 1), finding('other', 2)] });
    live.takeImageCheck([['b', [ofImage('new', 3)]]], live.edit('a', [newLine]));
    assert.deepEqual(shown('b'), ['new:3', 'other:2']);
    const early = live.tick();
    live.edit('b', [newLine]);
    live.takeImageCheck([['b', []]], early);
    live.save('a');
    live.save('b');
    assert.deepEqual(shown('b'), ['new:4', 'other:3']);
    gather({ b: [ofImage('gathered', 4)] });
    live.takeImageCheck([['b', []]], early);
    assert.deepEqual(shown('b'), ['gathered:4']);
  });

  it('keep a save over a gather that began before it, until one that began after', () => {
    const { live, gather, shown } = start({ a: [finding('old')] });
    const early = live.tick();
    live.takeSpotCheck('a', checked(), live.save('a'));
    gather({ a: [finding('late')] }, early);
    assert.deepEqual(shown('a'), []);
    gather({ a: [finding('new')] });
    assert.deepEqual(shown('a'), ['new:1']);
  });

  it('revive nothing in a deleted folder, but show it again once it is back', () => {
    const { live, gather, shown } = start({ 'x/a': [finding('a')], 'xy/b': [finding('b')] });
    const [early, saved] = [live.tick(), live.save('x/a')];
    live.remove('x');
    live.takeSpotCheck('x/a', checked(finding('spot')), saved);
    gather({ 'x/new': [finding('late')] }, early);
    assert.deepEqual(
      live.all.map(({ id }) => id),
      ['b'],
    );
    gather({ 'x/new': [] });
    assert.deepEqual(shown('x/a'), ['a:1']);
  });

  it('keep what slower probes found, where the edits have moved it', () => {
    const { live, shown } = start({
      a: [finding('gone', 1), finding('slow', 2, ['slow']), finding('both', 3, ['quick', 'slow'])],
    });
    live.takeSpotCheck('a', checked(finding('both', 4)), live.edit('a', [newLine]));
    assert.deepEqual(
      [shown('a'), live.in('a')[0].seen_by],
      [
        ['both:4', 'slow:3'],
        ['quick', 'slow'],
      ],
    );
    live.discard('a');
    assert.deepEqual(shown('a'), ['gone:1', 'slow:2', 'both:3']);
  });

  it('take an exception from a gather under unsaved edits, but not its position', () => {
    const { live, gather, shown } = start({ a: [finding('one'), finding('turned-off')] });
    live.edit('a', [newLine]);
    gather({ a: [{ ...finding('one'), exception: { reason: 'Reviewed' } }] });
    assert.deepEqual([shown('a'), live.in('a')[0].exception], [['one:2'], { reason: 'Reviewed' }]);
  });

  it('stay on their text through any edit that does not touch it', () => {
    const filler = fc.array(fc.constantFrom('a', ' ', '\n'), { maxLength: 8 }).map((parts) => parts.join(''));
    holds(
      fc.property(filler, filler, filler, filler, fc.boolean(), (kept, replaced, typed, gap, isBefore) => {
        const around = (middle) => (isBefore ? `${kept}${middle}${gap}M\nM` : `${kept}M\nM${gap}${middle}`);
        const before = new LineIndex(around(replaced));
        const [mark, from] = [before.text.indexOf('M'), isBefore ? kept.length : before.text.length - replaced.length];
        const { live } = start({ a: [{ ...finding('a'), range: before.rangeOf({ start: mark, end: mark + 3 }) }] });
        live.edit('a', [{ range: before.rangeOf({ start: from, end: from + replaced.length }), text: typed }]);
        assert.equal(new LineIndex(around(typed)).textIn(live.in('a')[0].range), 'M\nM');
      }),
    );
  });
});
