design: 1C1L-4A8T
workload: ycsb
ycsbKeys: 16
ycsbLocksPerTxn: 1
loadCyclesPerLock: 1
txns: 1000
