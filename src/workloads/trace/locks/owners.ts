import { quoted } from '../../../files/printable.js';
import type { Context } from '../context.js';
import { checkIntact, joined, plainInteger, present } from '../values.js';

const REMEMBERED_IDS = 2 ** 14;

/** Tells which transaction a row belongs to, and warns where a listing shows that one id stands for several. */
export class Owners {
  private readonly noId = this.context.columns.profile?.zeroIsNoId ? /^(0(\.0+)?)?$/ : /^$/;
  /** For each id the session, or the snapshot, in which it first occurred. */
  private firstSeen? = new Map<string, string | number>();
  private checkedId?: string;
  private unnamed = 0;

  constructor(private readonly context: Context) {}

  idOf(cells: readonly string[]): string {
    const { txn, session, names } = this.context.columns;
    if (txn.length > 1) return joined('transaction id', cells, txn);
    if (session === undefined) return this.intact(cells[txn[0]]);
    const [own, sessionId] = [present(cells[txn[0]]), present(cells[session])];
    if (!this.noId.test(own)) return this.watched(this.intact(own), sessionId, session);
    if (!this.noId.test(sessionId)) return `${names[session]} ${this.intact(sessionId)}`;
    this.intact(cells[txn[0]]);
    this.context.notes.of('approximated', 'Rows with the id 0, which many owners share, as a transaction each').rows++;
    return `0 (${++this.unnamed})`;
  }

  private intact(id = ''): string {
    if (id !== this.checkedId && plainInteger(id) < 0) checkIntact('transaction id', id);
    this.checkedId = id;
    return id;
  }

  private watched(id: string, sessionId: string, session: number): string {
    const { columns, notes, snapshot } = this.context;
    const isReused = session === columns.txn[0] || columns.profile?.reusedIds?.test(id);
    const scope = isReused ? snapshot : columns.profile?.oneSession && sessionId;
    if (!this.firstSeen || !scope) return id;
    if (this.firstSeen.size >= REMEMBERED_IDS) this.firstSeen.clear();
    if ((this.firstSeen.get(id) ?? scope) === scope) this.firstSeen.set(id, scope);
    else {
      const finding = isReused
        ? 'occurs in several snapshots, and the database gives such an id to one transaction after another'
        : `has two values of ${columns.names[session]}, as if the file joined the listings of two servers`;
      notes.warnings.add(`The id ${quoted(id)} ${finding}. Its rows were read as one transaction.`);
      this.firstSeen = undefined;
    }
    return id;
  }
}
