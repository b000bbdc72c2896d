#!/bin/sh
# Runs a card as a Slurm job array, and merges the shards once all of them have succeeded.
#
#   submit.sh CARD JOBS RESULT [SBATCH OPTION]...
#
# `wto` must be on the PATH, and the files in a folder that all nodes share. The last line printed is the merge job.
set -eu
[ $# -ge 3 ] || { echo "usage: $0 CARD JOBS RESULT [SBATCH OPTION]..." >&2; exit 2; }
export CARD="$1" JOBS="$2" RESULT="$3"
shift 3
mkdir -p "$RESULT.shards"

array=$(sbatch --parsable --job-name wto --array "0-$((JOBS - 1))" --output "$RESULT.shards/%a.log" "$@" <<'JOB'
#!/bin/sh
wto run "$CARD" --threads "${SLURM_CPUS_PER_TASK:-1}" \
    --shard "$SLURM_ARRAY_TASK_ID/$JOBS" --output "$RESULT.shards/$SLURM_ARRAY_TASK_ID-of-$JOBS.json"
status=$?
# A shard that has missed its precision is whole, and the merge reports it.
[ $status = 3 ] || exit $status
JOB
)

sbatch --parsable --job-name wto-merge --dependency "afterok:${array%;*}" --kill-on-invalid-dep yes \
    --output "$RESULT.shards/merge.log" "$@" <<'JOB'
#!/bin/sh
exec wto merge "$RESULT.shards"/*-of-"$JOBS".json --output "$RESULT"
JOB
