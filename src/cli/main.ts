// Loading the commands takes longer than finding that nothing has changed, so they are a bundle of their own.
import { replayGather } from './replay';

// The reader of a pipe may leave early, as `head` does.
process.stdout.on('error', (error: NodeJS.ErrnoException) => {
  if (error.code !== 'EPIPE') throw error;
});

void replayGather().then(async (isReplayed) => {
  if (!isReplayed) await import('./commands');
});
