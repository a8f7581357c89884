# shellcheck shell=bash
# A private sshd, munged, slurmctld and slurmd on loopback, with all their files in $SITE.
export SITE=$BATS_FILE_TMPDIR/site SLURM_CONF=$BATS_FILE_TMPDIR/site/slurm.conf
FIRST_PORT=${FIRST_PORT:-42200}

wait_until() {
    for _ in $(seq 100); do
        "$@" >/dev/null 2>&1 && return
        sleep 0.2
    done
    tail "$SITE"/*.log >&2
    return 1
}

# Closing descriptor 3 keeps bats from waiting for the daemon.
start() { "$@" >>"$SITE/${1##*/}.log" 2>&1 3>&- & echo $! >>"$SITE/pids"; }

start_sshd() {
    ssh-keygen -q -t ed25519 -N '' -f "$SITE/host_key"
    ssh-keygen -q -t ed25519 -N '' -f "$SITE/user_key"
    mkdir -p /run/sshd "$SITE/home"
    cat >"$SITE/sshd_config" <<END
ListenAddress 127.0.0.1:$FIRST_PORT
HostKey $SITE/host_key
AuthorizedKeysFile $SITE/user_key.pub
PasswordAuthentication no
PidFile none
StrictModes no
SetEnv HOME=$SITE/home
END
    cat >"$SITE/ssh_config" <<END
HostName 127.0.0.1
Port $FIRST_PORT
IdentityFile $SITE/user_key
UserKnownHostsFile $SITE/known_hosts
StrictHostKeyChecking accept-new
LogLevel error
END
    start /usr/sbin/sshd -D -e -f "$SITE/sshd_config"
    wait_until ssh -F "$SITE/ssh_config" node true
}

node_is_idle() { [ "$(sinfo -h -o %t)" = idle ]; }

start_slurm() {
    mkdir -p "$SITE"/{state,spool}
    (umask 077 && head -c 128 /dev/urandom >"$SITE/munge.key")
    cat >"$SLURM_CONF" <<END
ClusterName=test
SlurmctldHost=localhost(127.0.0.1)
SlurmctldPort=$((FIRST_PORT + 1))
SlurmdPort=$((FIRST_PORT + 2))
CommunicationParameters=NoInAddrAny,NoCtldInAddrAny
SlurmUser=$(id -un)
SlurmdUser=$(id -un)
AuthInfo=socket=$SITE/munge.socket
StateSaveLocation=$SITE/state
SlurmdSpoolDir=$SITE/spool
SlurmctldPidFile=$SITE/slurmctld.pid
SlurmdPidFile=$SITE/slurmd.pid
ProctrackType=proctrack/linuxproc
SelectType=select/cons_tres
SchedulerParameters=batch_sched_delay=0,sched_interval=1
SlurmdParameters=config_overrides
MailProg=/bin/true
NodeName=localhost NodeAddr=127.0.0.1 CPUs=2
PartitionName=all Nodes=localhost Default=YES
END
    start /usr/sbin/munged -F -f --key-file "$SITE/munge.key" --socket "$SITE/munge.socket" \
        --pid-file "$SITE/munged.pid" --seed-file "$SITE/munged.seed"
    wait_until test -S "$SITE/munge.socket"
    start on_loopback /usr/sbin/slurmctld -D
    start on_loopback /usr/sbin/slurmd -D -N localhost
    wait_until node_is_idle
}

# Slurm listens on the address of the host's name, so it gets a name of its own.
on_loopback() { exec unshare --uts sh -c 'hostname localhost && exec "$@"' - "$@"; }

stop_services() {
    tac "$SITE/pids" | while read -r pid; do
        kill "$pid" && timeout 20 tail --pid "$pid" -s 0.1 -f /dev/null
    done
}
