#!/bin/sh
# Runs a card as Slurm job arrays, and merges the shards once all of them have succeeded.
#
#   submit.sh CARD JOBS RESULT [SBATCH OPTION]...
#
# `wto` and the files must be in folders that all nodes share. The last line printed is the merge job. Of the options,
# --dependency holds the shards back, --array=%N runs N of them at a time, and --output and --error name their logs.
set -eu
fail() { echo "$0: $1" >&2; exit 2; }
quoted() { printf "'%s'" "$(printf %s "$1" | sed "s/'/'\\\\''/g")"; }
absolute() { case $1 in /*) quoted "$1" ;; *) quoted "$PWD/$1" ;; esac; }

[ $# -ge 3 ] || fail "usage: $0 CARD JOBS RESULT [SBATCH OPTION]..."
wto run "$1" --shard "0/$2" --check >&2
wto run "$1" --output "$3" --check >/dev/null 2>&1 || wto run "$1" --output "$3" --check >&2
mkdir -p "$3.shards"
# The jobs get all that they need in their text, as --export=NONE leaves them no environment.
wto=$(absolute "$(command -v wto)") card=$(absolute "$1") jobs=$2 result=$(absolute "$3") shards=$(absolute "$3.shards")
logs=$(printf %s "$3.shards" | sed 's/%/%%/g')
shift 3

throttle=
count=$#
while [ "$count" -gt 0 ]; do
    case $1 in
    -a | --array) range=${2-}; shift; count=$((count - 1)) ;;
    --array=*) range=${1#*=} ;;
    -a*) range=${1#-a} ;;
    *) range= ; set -- "$@" "$1" ;;
    esac
    case $range in
    "") ;;
    %* | "0-$((jobs - 1))%"*) throttle=%${range#*%} ;;
    "0-$((jobs - 1))") ;;
    *) fail "--array: JOBS sets the range; give at most --array=%N, to run N at a time" ;;
    esac
    shift
    count=$((count - 1))
done

size=$(scontrol show config 2>/dev/null | sed -n 's/^MaxArraySize *= *//p')
[ "${size:=1001}" -gt 0 ] || fail "this Slurm has no job arrays"
first=0 arrays=
while [ "$first" -lt "$jobs" ]; do
    last=$((jobs - first < size ? jobs - first - 1 : size - 1))
    array=$(sbatch --job-name wto --output "$logs/%A-%a.log" "$@" --parsable --array "0-$last$throttle" <<JOB
#!/bin/sh
shard=\$(($first + SLURM_ARRAY_TASK_ID))
$wto run $card --threads "\${SLURM_CPUS_PER_TASK:-1}" --shard "\$shard/$jobs" --output $shards/"\$shard-of-$jobs.json"
status=\$?
# A shard that has missed its precision is whole, and the merge reports it.
[ \$status = 3 ] || exit \$status
JOB
    )
    arrays=$arrays:${array%;*} first=$((first + size))
done

# The later option wins, and the shards have already waited for the user's own dependency.
sbatch "$@" --parsable --job-name wto-merge --dependency "afterok$arrays" --kill-on-invalid-dep yes \
    --output "$logs/merge.log" <<JOB
#!/bin/sh
exec $wto merge $shards/*-of-$jobs.json --output $result
JOB
