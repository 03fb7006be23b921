#!/bin/sh
#SBATCH --job-name meshbed-merge
#SBATCH --output merge.log
# Puts the shards together, and reports on the newest campaign.
set -eu

"$MESHBED" merge shard-*.db --db meshbed.db
newest=$("$MESHBED" campaigns --db meshbed.db | awk 'END { print $1 }')
"$MESHBED" report "$newest" --db meshbed.db --out report.html --csv runs.csv
