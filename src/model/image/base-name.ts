import type { BuiltStage } from './stage/evaluate';

/** A base by the name that its Dockerfile gives it, for a message. */
export const baseNameOf = ({ foundation: { reference, from } }: BuiltStage): string =>
  (reference ?? from.args[0]?.text ?? '').replace(/@sha256:.*/s, '');
