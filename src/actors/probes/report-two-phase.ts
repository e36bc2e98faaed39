import type { CommitRequest, Vote } from '../../protocol/messages.js';
import type { NodeContext } from '../wiring/unit-context.js';

export function reportTwoPhase(
  { kernel, probe }: Pick<NodeContext, 'kernel' | 'probe'>,
  step: 'sent' | 'taken',
  message: CommitRequest | Vote,
): void {
  if (probe.wants.twoPhase) probe.emit({ kind: 'twoPhase', cycle: kernel.now, step, message: { ...message } });
}
