#!/bin/sh
#SBATCH --job-name meshbed-merge
#SBATCH --output merge.log
# Merges the shards, and writes the report of the newest campaign.
set -eu

"$MESHBED" merge shard-*.db --db meshbed.db
newest=$("$MESHBED" campaigns --db meshbed.db | awk 'END { print $1 }')
"$MESHBED" report "$newest" --db meshbed.db --out report.html --csv runs.csv
