#!/usr/bin/env bash
# Runs pupl on a real one-node Slurm: submits an array, cancels a task, requeues another, submits again, and compares the
# merge with a single run.
# Usage, as root on Debian: scripts/test-slurm.sh [PATH-TO-PUPL]
# It installs Slurm and MUNGE if they are absent. Its own daemons keep all their files in a temporary folder, and
# listen on loopback alone. It stops them when it ends, and touches no other Slurm.
set -euo pipefail

fail() { echo "test-slurm: $*" >&2; exit 1; }
[ "$(id -u)" = 0 ] || fail "slurmd needs root."
root=$(cd "$(dirname "$0")/.." && pwd)

if [ "$(command -v slurmctld slurmd sbatch munged ss | wc -l)" != 5 ]; then
  apt-get update -qq
  # At run level 1 the packages start no service of their own.
  RUNLEVEL=1 SYSTEMD_OFFLINE=1 DEBIAN_FRONTEND=noninteractive \
    apt-get install -y -qq -o DPkg::Lock::Timeout=600 --no-install-recommends slurmctld slurmd slurm-client munge iproute2
fi
[ $# -gt 0 ] || dotnet build "$root/runtime/Pupl.Cli" -c Release -v quiet
pupl=$(realpath "${1:-$root/artifacts/bin/Pupl.Cli/release/pupl}")

work=$(mktemp -d)
chmod 755 "$work"
daemons=()
stop() {
  local code=$?
  [ "$code" = 0 ] || tail -n 15 "$work"/*.log "${out:-$work}"/logs/* >&2 || true
  if [ ${#daemons[@]} = 3 ]; then
    timeout 20 scancel --user=root || true
    for _ in $(seq 30); do [ -n "$(timeout 5 squeue --noheader)" ] || break; sleep 1; done
  fi
  [ ${#daemons[@]} = 0 ] || kill "${daemons[@]}" 2>/dev/null || true
  wait
  rm -rf "$work"
  exit "$code"
}
trap stop EXIT

# until_true WHAT COMMAND...
until_true() {
  for _ in $(seq 600); do "${@:2}" && return; sleep 0.5; done
  fail "timed out waiting for $1."
}
queue_is_empty() { local jobs; jobs=$(squeue --noheader) && [ -z "$jobs" ]; }
node_is_idle() { [ "$(sinfo --noheader --format=%t 2>/dev/null)" = idle ]; }

# Slurm's daemons can be bound only to the address that the machine's name has.
host=$(hostname -s)
address=$(getent ahostsv4 "$(hostname)" | awk 'NR == 1 { print $1 }')
[[ $address == 127.* ]] || fail "the name $host stands for '$address'. Give it a loopback address in /etc/hosts."
listening() {
  ss --no-header --listening --tcp --numeric '( sport = 16817 or sport = 16818 )' | awk '{ print $4 }' | sort | xargs
}
[ -z "$(listening)" ] || fail "another program listens on $(listening)."
export SLURM_CONF=$work/slurm.conf
mkdir "$work/state" "$work/spool"
cat >"$SLURM_CONF" <<CONF
ClusterName=pupl-test
SlurmctldHost=$host($address)
SlurmctldPort=16817
SlurmdPort=16818
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
SlurmUser=root
AuthType=auth/munge
AuthInfo=socket=$work/munge.socket,cred_expire=10
StateSaveLocation=$work/state
SlurmdSpoolDir=$work/spool
SlurmctldPidFile=$work/slurmctld.pid
SlurmdPidFile=$work/slurmd.pid
ProctrackType=proctrack/pgid
TaskPlugin=task/none
MpiDefault=none
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SchedulerParameters=batch_sched_delay=0,sched_interval=1
SlurmdParameters=config_overrides
ReturnToService=2
NodeName=$host NodeAddr=$address CPUs=2
PartitionName=test Nodes=$host Default=YES State=UP
CONF

(umask 077 && head -c 128 /dev/urandom >"$work/munge.key")
munged --foreground --force --key-file="$work/munge.key" --socket="$work/munge.socket" --pid-file="$work/munged.pid" \
  --seed-file="$work/munge.seed" >"$work/munged.log" 2>&1 &
daemons+=($!)
until_true MUNGE test -S "$work/munge.socket"
slurmctld -D >"$work/slurmctld.log" 2>&1 &
daemons+=($!)
slurmd -D -N "$host" >"$work/slurmd.log" 2>&1 &
daemons+=($!)
until_true "the node" node_is_idle
[ "$(listening)" = "$address:16817 $address:16818" ] || fail "Slurm listens on $(listening), not on loopback alone."
echo "$(sbatch --version) is up on $(listening)."

project="$work/it's a \"study\" of \$5 & 100%a"
mkdir "$project"
cd "$project"
spec="table 2's spec.pupl"
out="$project/the \`shards\` %j"
cp "$root/examples/paper-table2.pupl" "$spec"
"$pupl" run "$spec" --format json >single.json 2>single.log
submit() { "$pupl" submit "$spec" --shards 6 --out "$out" --format json "$@"; }

# The jobs are held, so that the task is cancelled before it can finish, however fast the machine.
jobs=$(submit --sbatch=--hold)
array=$(awk '$1 == "array" { print $2 }' <<<"$jobs")
merge=$(awk '$1 == "merge" { print $2 }' <<<"$jobs")
scancel "${array}_4"
scontrol release "$merge"
for task in 1 2 3 5 6; do scontrol release "${array}_$task"; done
until_true "the first submission" queue_is_empty
grep -q 'lacks 4-of-6.shard' "$out/logs/merge.log" || fail "the merge did not name the cancelled shard."
[ ! -e "$out/results.json" ] || fail "the refused merge left results."
echo "With task 4 cancelled: $(cat "$out/logs/merge.log")"

before=$(stat --format='%i %y' "$out"/*.shard)
scontrol requeue "${array}_2"
until_true "the requeued task" queue_is_empty
grep -q 'finished already' "$out/logs/shard-2.log" || fail "the requeued task did not skip its finished shard."
echo "With task 2 requeued: $(tail -n 1 "$out/logs/shard-2.log")"

grep -q -- '--array=4 ' <<<"$(submit --print)" || fail "submitting again would not run task 4 alone."
submit
until_true "the second submission" queue_is_empty
[ "$before" = "$(stat --format='%i %y' "$out"/[12356]-of-6.shard)" ] || fail "finished shards were written again."
cmp single.json "$out/results.json" || fail "the merge differs from the single run."
cmp single.log "$out/logs/merge.log" || fail "the merge's messages differ from the single run's."

# Slurm treats a path with a backslash in a way of its own.
out="$project/back\\slash %j"
submit >/dev/null
until_true "the third submission" queue_is_empty
cmp single.json "$out/results.json" || fail "the merge in a folder with a backslash differs from the single run."
echo "Passed: the merge of 6 shards is the single run's $(wc -c <single.json) bytes."
