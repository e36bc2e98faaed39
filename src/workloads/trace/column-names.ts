/** For each role, the plain names of its column from the most to the least certain. */
export const ROLE_NAMES = {
  txn: [/^txn$/, /^(txn?|trx|xact|transaction)(id|num|number|no)?$/, /^[tx]id$/, /^id$/],
  key: [/^lock$/, /^(lock|key|lockkey)(id|name)?$/, /^(resource|object|item|record|row)(id|name|key)?$/],
  mode: [/^mode$/, /^lockmode$/, /^(locktype|access|accessmode|op|operation|rw)$/],
  type: [/^type$/, /^(txn?|trx|transaction|query)(type|name)$/],
};

/** A header in these names is taken at its word: other candidates beside them get a warning, not a refusal. */
export const DOCUMENTED = { txn: /^(txn|transaction|txnid)$/, key: /^(lock|key|lockid)$/, mode: /^(mode|lockmode)$/ };

/** What may group rows as a transaction does. */
export const SESSION =
  /^((session|sess|conn|connection|thread|client|process|owner|holder|worker|backend)(id|no)?|s?pid|sid)$/;

/** Within which transactions may be numbered. */
export const ID_SCOPE =
  /^((session|sess|conn|connection|thread|client|worker|node|host|server|instance)(id|no|name)?|s?pid|sid)$/;

/** Good enough to be offered in a refusal, from the most to the least likely. */
export const LIKELY = {
  txn: [/(txn|trx|xact|transaction)(id|no)?$/, SESSION, /(session|thread|process|agent|appl|application)(id|handle)$/],
  mode: [/mode$/, /^mode|strength$/],
};

/** What may be a part of a lock's name. */
export const KEY_PART =
  /^(lock)?(database|db|schema|keyspace|namespace|table|tbl|tab|relation|rel|collection|index|idx|ind|partition|shard|tenant|warehouse|columnfamily|cf|space|file|page|block|slot|tuple|rid|pk|primarykey|key|resource|object|obj|item|record|rec|row|entity)(id|oid|name|key|no|type|schema|value|data|hash|description|\d)?$|^lockdata$/;

export const EVENT =
  /^(lock)?(event|action|op|operation|kind|type|name|status|state|phase|call|verb)(type|name|kind)?$/;
/** Of those, the names that are no status and no type of a transaction. */
export const SURELY_EVENT = /^(lock)?(event|action|op)/;
export const TIME = /^(ts|t|time|date|datetime|clock|cycle|tick|seq|lsn)$|time|^ts[mun]?s$/;
