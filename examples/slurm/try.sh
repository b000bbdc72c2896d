#!/bin/sh
# Tries submit.sh on a Slurm of one node on loopback, which lives in a temporary folder, and compares the bits with those
# of an undivided run. It needs root on Debian, where it installs slurm-wlm, and `wto` on the PATH.
set -eu
examples=$(cd "$(dirname "$0")/.." && pwd)
if ! command -v slurmctld >/dev/null; then
    apt-get update -qq
    DEBIAN_FRONTEND=noninteractive apt-get install -qq --no-install-recommends slurm-wlm munge >/dev/null
fi

work=$(mktemp -d)
daemons=
trap 'kill $daemons 2>/dev/null; wait; rm -rf "$work"' EXIT
chmod 755 "$work"
cd "$work"
mkdir state spool
mungekey --create --keyfile munge.key
munged --foreground --force --key-file "$work/munge.key" --socket "$work/munge.socket" \
    --pid-file "$work/munge.pid" --seed-file "$work/munge.seed" 2>munge.log &
daemons=$!

export SLURM_CONF="$work/slurm.conf"
cat >slurm.conf <<CONF
ClusterName=wto
SlurmctldHost=localhost(127.0.0.1)
SlurmctldPort=26817
SlurmdPort=26818
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
AuthInfo=socket=$work/munge.socket
SlurmUser=root
StateSaveLocation=$work/state
SlurmdSpoolDir=$work/spool
SlurmctldPidFile=$work/slurmctld.pid
SlurmdPidFile=$work/slurmd.pid
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SlurmdParameters=config_overrides
MailProg=/bin/true
MaxArraySize=3
NodeName=localhost NodeAddr=127.0.0.1 CPUs=2
PartitionName=all Nodes=localhost Default=YES
CONF

# Waits up to two minutes for a command to succeed.
await() {
    for _ in $(seq 120); do
        if "$@"; then return; fi
        sleep 1
    done
    tail ./*.log ./*.shards/*.log >&2
    exit 1
}
is_idle() { [ "$(sinfo --noheader --format %t 2>/dev/null)" = idle ]; }

await test -S munge.socket
slurmctld -D >slurmctld.log 2>&1 &
daemons="$daemons $!"
slurmd -D -N localhost >slurmd.log 2>&1 &
daemons="$daemons $!"
await is_idle

for card in threshold.toml sample1.inp; do
    "$examples/slurm/submit.sh" "$examples/$card" 4 "$card.json" --export=NONE --array=%2 --output=%j.log \
        --dependency "afterok:$(sbatch --parsable --output /dev/null --wrap true)" >/dev/null
    await test -e "$card.json"
    wto run "$examples/$card" --format json | cmp - "$card.json"
    echo "$card: four Slurm jobs give the bits of one run"
done
