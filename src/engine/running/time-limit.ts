import { createContext, Script } from 'node:vm';

const call = new Script('work()');
const context = createContext({});

export class TimeLimitExceeded extends Error {}

/** Interrupts synchronous work, such as a pattern that backtracks without end, which no timer could. */
export function withinTimeLimit<T>(seconds: number, work: () => T): T {
  try {
    return call.runInContext(Object.assign(context, { work }), { timeout: Math.ceil(seconds * 1000) }) as T;
  } catch (error) {
    const isTimeout = (error as NodeJS.ErrnoException | null)?.code === 'ERR_SCRIPT_EXECUTION_TIMEOUT';
    throw isTimeout ? new TimeLimitExceeded(`it took longer than the limit of ${seconds} s`) : error;
  }
}
