#!/bin/sh
#SBATCH --job-name meshbed-shard
#SBATCH --output shard-%a.log
#SBATCH --cpus-per-task 2
# One shard of a campaign. Each has its own database, as machines cannot share an SQLite file.
set -eu

campaign=$1 shards=$2
shift 2
# With `exec`, meshbed gets Slurm's SIGTERM at the time limit, and closes its database.
exec "$MESHBED" campaign "$campaign" "$@" --jobs "$SLURM_CPUS_PER_TASK" \
    --shard "$SLURM_ARRAY_TASK_ID/$shards" --db "shard-$SLURM_ARRAY_TASK_ID.db"
