#!/usr/bin/env bash
# One sweep as a job array: each task runs one shard into a folder of its own.
# Submit it from a built clone that all nodes share:
#
#   job=$(sbatch --parsable examples/slurm/sweep.sbatch)
#   sbatch --dependency=afterany:$job --wrap 'node dist/cli/main.js report shards/* --out report.html --csv results.csv'
#
# A task that was killed goes on where it stopped: sbatch --array=3 examples/slurm/sweep.sbatch
#
#SBATCH --job-name=lockloom
#SBATCH --array=1-4
#SBATCH --cpus-per-task=1
#SBATCH --time=30
set -euo pipefail

# Not the size of the array, which is smaller when one task is submitted again.
shards=4

# Not npx: in a clone, tasks that start together would race for its cache.
node dist/cli/main.js sweep --vary channels=1,2,4,8 --vary slots=2,4,8,16 --seeds 3 \
  --shard "$SLURM_ARRAY_TASK_ID/$shards" --threads "$SLURM_CPUS_PER_TASK" --out "shards/$SLURM_ARRAY_TASK_ID"
