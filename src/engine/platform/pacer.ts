import { setImmediate } from 'node:timers/promises';

const SLICE_MS = 15;

/** For loops of synchronous work: awaiting the result lets other probes, timeouts and cancellation have their turn. */
export function pacer(signal?: AbortSignal): () => Promise<void> {
  let sliceStart = performance.now();
  return async () => {
    if (performance.now() - sliceStart > SLICE_MS) {
      await setImmediate();
      sliceStart = performance.now();
    }
    signal?.throwIfAborted();
  };
}
