import type { Command } from 'commander';

export const addKnowledgeCommands: (program: Command, signal: AbortSignal) => void = () => undefined;
