#!/usr/bin/env bash
# Start a real two-node Slurm, run a command against it, and stop it again:
#
#   sudo env "PATH=$PATH" slurm/local-cluster.sh snakemake --profile slurm
#
# Without a command, it opens a shell. It needs root, and Debian's slurm-wlm, munge and iproute2.
# The cluster has a network namespace of its own with loopback only, and keeps all its state in a
# temporary folder. If CLUSTER_JOB_LOG names a file, Slurm's record of each job is left there.
set -euo pipefail
PATH="$PATH:/usr/sbin:/sbin"

if [[ -z "${IN_CLUSTER_NAMESPACE:-}" ]]; then
    for program in slurmctld slurmd sbatch munged ip unshare; do
        command -v "$program" >/dev/null || { echo "$0: $program is not installed" >&2; exit 1; }
    done
    IN_CLUSTER_NAMESPACE=1 exec unshare --net bash "$0" "$@"
fi

ip link set lo up
ip address add 127.0.0.2/8 dev lo # without a second address, name resolution fails
state=$(mktemp -d /tmp/slurm.XXXXXX)
chmod 755 "$state"
mkdir "$state"/{bin,controller,node1,node2}
export SLURM_CONF=$state/slurm.conf
daemons=()

stop() {
    timeout 10 scancel --user=root 2>/dev/null || true
    for _ in {1..20}; do
        [[ -n "$(timeout 5 squeue --noheader 2>/dev/null)" ]] || break
        sleep 0.5
    done
    kill "${daemons[@]}" 2>/dev/null || true
    wait
    [[ -z "${CLUSTER_JOB_LOG:-}" ]] || cp "$state/jobs.log" "$CLUSTER_JOB_LOG" || true
    rm -rf "$state"
}
trap stop EXIT

cat >"$SLURM_CONF" <<CONF
ClusterName=local
SlurmctldHost=localhost(127.0.0.1)
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
SlurmUser=root
AuthType=auth/munge
AuthInfo=socket=$state/munge.socket
StateSaveLocation=$state/controller
SlurmctldPidFile=$state/controller.pid
SlurmctldLogFile=$state/controller.log
SlurmdSpoolDir=$state/%n
SlurmdPidFile=$state/%n.pid
SlurmdLogFile=$state/%n.log
SlurmdParameters=config_overrides
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU_Memory
SchedulerParameters=batch_sched_delay=0
ReturnToService=2
# There is no accounting database, so finished jobs must stay in squeue's view.
AccountingStorageType=accounting_storage/none
MinJobAge=600
JobCompType=jobcomp/filetxt
JobCompLoc=$state/jobs.log
# Kill a job that takes more memory than it asked for, as a production cluster does.
JobAcctGatherType=jobacct_gather/linux
JobAcctGatherParams=OverMemoryKill
JobAcctGatherFrequency=1
NodeName=node1 NodeHostname=localhost NodeAddr=127.0.0.1 Port=17001 CPUs=2 RealMemory=10000
NodeName=node2 NodeHostname=localhost NodeAddr=127.0.0.1 Port=17002 CPUs=2 RealMemory=10000
PartitionName=main Nodes=ALL Default=YES MaxTime=INFINITE State=UP
PartitionName=other Nodes=ALL MaxTime=INFINITE State=UP
CONF

# Snakemake drops SLURM_CONF from the environment before it calls srun.
printf '#!/bin/sh\nSLURM_CONF=%q exec %q "$@"\n' "$SLURM_CONF" "$(command -v srun)" >"$state/bin/srun"
chmod +x "$state/bin/srun"
PATH="$state/bin:$PATH"

await() {
    for _ in {1..150}; do
        "$@" && return
        sleep 0.2
    done
    echo "$0: the cluster did not start" >&2
    tail -n 20 "$state"/*.log >&2
    exit 1
}
both_idle() { [[ "$(sinfo --noheader --partition=main --states=idle --format=%D 2>/dev/null)" == 2 ]]; }

(umask 077 && head -c 128 /dev/urandom >"$state/munge.key")
munged --foreground --force --key-file="$state/munge.key" --socket="$state/munge.socket" \
    --pid-file="$state/munge.pid" --seed-file="$state/munge.seed" >"$state/munge.log" 2>&1 &
daemons+=($!)
await test -S "$state/munge.socket"
slurmctld -D >/dev/null 2>&1 &
daemons+=($!)
for node in node1 node2; do
    slurmd -D -N "$node" >/dev/null 2>&1 &
    daemons+=($!)
done
await both_idle

"${@:-${SHELL:-bash}}"
