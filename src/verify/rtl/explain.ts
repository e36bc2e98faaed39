import { MESSAGE_TITLES, messageLine } from '../../analysis/check/violation.js';
import { grouped, plural } from '../../analysis/format.js';
import { entryOf } from '../../protocol/address.js';
import { RESPONSE_KINDS, type Request, type Response } from '../../protocol/messages.js';
import { type Mode, modeName } from '../../protocol/modes.js';
import type { Mismatch, Problem } from './simulate.js';

const senderOf = ({ agent, slot }: { agent: number; slot: number }): string => `agent ${agent} slot ${slot}`;

const lineOf = (message: Request | Response): string =>
  messageLine(senderOf(message), message.kind, modeName(message.mode), `entry ${entryOf(message.place)}`);

/** The requests that were offered, each with the responses that rightly left. */
export function stepLines({ sequence, offered, taken, answered }: Mismatch): string[] {
  let left = answered;
  return sequence.steps.slice(0, offered).flatMap(({ request, answers }, n) => {
    const given = answers.slice(0, left);
    left -= given.length;
    const responses = given.map(
      ({ response, stallCycles }) => lineOf(response) + (stallCycles > 0 ? `, stalled for ${stallCycles}` : ''),
    );
    return [lineOf(request) + (n < taken ? '' : ', offered'), ...responses];
  });
}

function responseText(wires: Mismatch['got'], withIndex: boolean): string {
  const mode = modeName(wires.mode as Mode) ?? `with the mode bits ${wires.mode.toString(2).padStart(3, '0')}`;
  const index = withIndex ? ` index ${wires.index}` : '';
  return `${MESSAGE_TITLES[RESPONSE_KINDS[wires.kind]]} ${mode} to ${senderOf(wires)}${index} for entry ${wires.entry}`;
}

/** What is wrong, in a sentence or two. */
export function problemText(mismatch: Mismatch): string {
  const { sequence, answered, taken, cycle, since, earliest, latest } = mismatch;
  const due = sequence.steps.slice(0, taken).flatMap(({ answers }) => answers)[answered];
  const wires = due && {
    ...due.response,
    kind: RESPONSE_KINDS.indexOf(due.response.kind),
    entry: entryOf(due.response.place),
  };
  const withIndex = wires !== undefined && wires.index !== mismatch.got.index;
  const [expected, got] = [wires && responseText(wires, false), responseText(mismatch.got, withIndex)];
  const window = `${earliest < latest ? `${earliest - since} to ` : ''}${latest - since}`;
  const notReady = due?.stallCycles > 0 ? ' resp_ready was low, and resp_valid must not wait for it.' : '';
  const ofReset = answered === 0 ? " Note that rst is active high, unless --ports 'rst=!NAME' inverts it." : '';
  const texts: Record<Problem, string> = {
    wrong: `Expected ${wires && responseText(wires, withIndex)}; got ${got}.`,
    mistimed: `${got} came ${plural(cycle - since, 'cycle')} after the request was taken; the model takes ${window}.`,
    unasked: `It gave ${got} when no response was due.`,
    silent: `It never answers: ${expected} was due ${window} cycles after the request, and had not come after ${grouped(cycle - since)}.${notReady || ofReset}`,
    dropped: `resp_valid fell while resp_ready was low, before ${expected} was taken.`,
    changed: `While resp_ready was low, ${expected} changed to ${got}.`,
    readyLate: `req_ready came ${plural(cycle - latest, 'cycle')} late: the model can take a request in the cycle in which its last response leaves, or any later one.`,
    neverReady: `It never takes the request: req_ready stayed low for ${plural(cycle - earliest, 'cycle')}.${ofReset}`,
    finish: 'The design called $finish.',
    stop: 'The design called $fatal, $error or $stop, or one of its assertions failed.',
    unsettled: 'The design has a combinational loop that does not settle.',
    fatal: 'Verilator gave up on the design.',
    hang: 'The design never finishes one cycle: a loop in it does not end.',
  };
  return texts[mismatch.problem];
}
