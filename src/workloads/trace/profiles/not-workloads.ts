import { DATA_LOCKS } from './innodb.js';
import { PG_LOCKS } from './postgresql.js';
import { DM_TRAN_LOCKS } from './sql-server.js';

const listInstead = (what: string, query: string): string =>
  `This is ${what}, and not a workload. List the locks of all transactions instead: ${query}`;
const IN_INNODB = `${DATA_LOCKS.query} (for MariaDB, see docs/guides/databases.md)`;

const NOT_WORKLOADS: readonly (readonly [RegExp, string])[] = [
  [
    /LATEST DETECTED DEADLOCK|\*\*\* \(\d\) (TRANSACTION|HOLDS THE LOCK|WAITING FOR)/,
    listInstead('a deadlock report of InnoDB', IN_INNODB),
  ],
  [/INNODB MONITOR OUTPUT|RECORD LOCKS space id|---TRANSACTION \d/, listInstead("InnoDB's status report", IN_INNODB)],
  [/deadlock detected|rocess \d+ waits for \w+Lock/, listInstead('a deadlock report of PostgreSQL', PG_LOCKS.query)],
  [/rocess \d+ (still waiting for|acquired) \w+Lock/, listInstead("PostgreSQL's log of long waits", PG_LOCKS.query)],
  [/<deadlock[\s>]|deadlock-list|Wait-for graph/, listInstead('a deadlock report of SQL Server', DM_TRAN_LOCKS.query)],
  [/<blocked-process/, listInstead("SQL Server's report of a blocked process", DM_TRAN_LOCKS.query)],
  [/DEADLOCK DETECTED|Deadlock graph:/, listInstead('a deadlock report', 'see docs/guides/databases.md')],
  [
    /\b(OWNER_THREAD_ID|(MDL_)?SHARED_(READ|WRITE|UPGRADABLE|NO_\w+))\b|\bmetadata_lock(s|_info)\b/,
    listInstead("a listing of MySQL's metadata locks, which guard the definitions of tables", IN_INNODB),
  ],
  [
    /\bblocking_(engine_)?(pid|trx_id|transaction_id|session(_id)?|lock_id)\b/i,
    listInstead('a list of who waits for whom', 'see docs/guides/databases.md'),
  ],
  [
    /^\s*(\[\s*)?(\{\s*"|[[{]\s*\n)/,
    "This is JSON, and a trace is a table. Make one with the header txn,key,mode, for example with jq's @csv.",
  ],
];

/** What a text that could not be read is, if it is one of the things that users take for a trace. */
export const notAWorkload = (text: string): string | undefined => NOT_WORKLOADS.find(([mark]) => mark.test(text))?.[1];
